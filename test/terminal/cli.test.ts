import { readFileSync, statSync } from 'node:fs';
import { expect } from 'vitest';
import { cookieFile, test } from '../support/fixtures.js';
import { tagged } from '../support/media.js';
import { gate, STEADY_PROGRESS } from '../support/origin.js';
import { freePort } from '../support/proxies.js';
import { CLI, ROOT, until } from '../support/sandbox.js';
import { TOKEN } from '../support/telegram.js';

/** Runs the program on a real terminal. */
const onTerminal = (box, args, env) =>
  box.spawn(
    'script',
    ['-qefc', ['exec', process.execPath, CLI, ...args].map((word) => `'${word}'`).join(' '), '/dev/null'],
    env,
  );

test('add, list, status, pause, resume, retry, export and clear keep to their JSON', async ({ box }) => {
  const title = '=cmd|"a", \x1b[2Jb';
  const [good, gone] = [box.origin.video('a', { title }), box.origin.url('/watch/gone')];
  expect(
    JSON.parse((await box.cli(['add', '-', 'ftp://a.example/a', '--json'], {}, `${good}\n${good}\n${gone}`)).stdout),
  ).toEqual({ queued: 2, duplicates: 1, invalid: 1 });
  await box.cli(['pause']);
  expect(await box.json(['status'])).toMatchObject({
    paused: true,
    counts: { pending: 2, processing: 0, completed: 0, failed: 0, cancelled: 0 },
  });
  expect(await box.cli(['get', good])).toMatchObject({ code: 1, stdout: expect.stringContaining('paused') });
  expect(box.origin.requests).toEqual([]);

  await box.cli(['resume']);
  const run = await box.cli(['get', good, gone, '--json']);
  const tasks = JSON.parse(run.stdout);
  expect([run.code, tasks]).toMatchObject([
    1,
    [
      {
        id: 1,
        url: good,
        status: 'completed',
        attempts: 1,
        title,
        files: [`${box.downloads}/${box.files()[0]}`],
        error: null,
        worker: expect.any(String),
      },
      { id: 2, status: 'failed', files: [], error: { class: 'unavailable', message: expect.stringContaining('404') } },
    ],
  ]);
  expect([await box.json(['list']), await box.json(['list', '--status', 'FAILED'])]).toEqual([tasks, [tasks[1]]]);
  expect((await box.cli(['formats', good])).stdout).toMatch(/^=cmd\|"a", +\[2Jb\n/);
  const { stdout: csv } = await box.cli(['export', '--csv']);
  expect(csv).toContain(`"'=cmd|""a"", `);
  expect(await box.json(['add', box.write('back.csv', csv)], { DATA_DIR: 'other' })).toEqual({
    queued: 2,
    duplicates: 0,
    invalid: 0,
  });

  expect([await box.json(['retry']), await box.json(['clear'])]).toMatchObject([{ count: 1 }, { count: 1 }]);
  expect((await box.cli(['clear', '--pending'])).code).toBe(2);
  expect(readFileSync((await box.json(['clear', '--pending', '--yes'])).path, 'utf8')).toContain(gone);
  expect([box.tasks(), box.files().length]).toEqual([[], 1]);
});

test.for([
  [['nonsense'], /unknown command 'nonsense'/],
  [['get'], /Give a link/],
  [['get', 'missing.txt'], /neither a link nor a file/],
  [['add', '.'], /is a folder/],
  [['add', '/dev/zero'], /too large/],
  [['add', 'https://a.example/a', '--quality', 'high'], /--quality must be/],
  [['list', '--status', 'done'], /A status is one of/],
  [[], /TELEGRAM_BOT_TOKEN is not set[\s\S]*TELEGRAM_ADMIN_IDS/],
])('%j is wrong usage, with exit 2', async ([args, message], { box }) => {
  expect(await box.cli(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('--help and --version need no valid settings', async ({ box }) => {
  const env = { MAX_CONCURRENT: 'eight' };
  expect(await box.cli(['--version'], env)).toMatchObject({
    code: 0,
    stdout: `${JSON.parse(readFileSync(`${ROOT}/package.json`)).version}\n`,
  });
  expect(await box.cli(['--help'], env)).toMatchObject({ code: 0, stdout: expect.stringContaining('doctor') });
});

test('get passes a link on exactly as it was sent, and runs only its own tasks', async ({ box }) => {
  box.origin.file('/a.mp4', tagged('a'));
  await box.cli(['add', box.origin.video('other')]);
  const query = '?z=1&utm_source=x&sig=a%2fb~,c;d.';
  expect((await box.cli(['get', '--audio', box.origin.url(`/a.mp4${query}`)])).code).toBe(0);
  expect(box.origin.requests[0].url.toLowerCase()).toBe(`/a.mp4${query}`);
  expect([box.files(), box.tasks()[0].status]).toEqual([[expect.stringMatching(/\.mp3$/)], 'pending']);
});

test('get waits out a short hold, and leaves a long wait pending', async ({ box }) => {
  let refusals = 1;
  box.origin.intercept = ({ path }) => (path === '/api/a' && refusals-- > 0 ? 429 : undefined);
  const run = await box.cli(['get', box.origin.video('a'), box.origin.info('b', { error: 'Premieres in 6 hours' }, 2)]);
  expect([run.code, run.stdout]).toEqual([
    1,
    expect.stringMatching(/is held for 1s[\s\S]*1 still waiting: The stream has not started.*Next try in 5h/),
  ]);
  expect(box.tasks()).toMatchObject([
    { status: 'completed', attempts: 1 },
    { status: 'pending', attempts: 0 },
  ]);
});

test('on a terminal get draws bars, and Ctrl-C puts the task back', async ({ box }) => {
  Object.assign(box.env, STEADY_PROGRESS);
  const run = onTerminal(box, [
    'get',
    box.origin.video('a', { body: tagged('a', 900_000), file: { gate: gate(), drips: true } }),
  ]);
  await until(() => /█+░+ \d+% of 879 KB/.test(run.stdout));
  run.child.stdin.write('\x03');
  await run.exited;
  expect([box.tasks(), box.processes()]).toMatchObject([[{ status: 'pending', attempts: 0 }], []]);
});

test('the guided first run makes whoever opens the link the admin', async ({ box }) => {
  const { TELEGRAM_API_ROOT } = await box.withTelegram();
  box.write('.env', '# mine\nTELEGRAM_BOT_TOKEN=\nSEND_FILES=never\n', 0o644);
  const run = onTerminal(box, [], { TELEGRAM_API_ROOT });
  const answer = async (question, text) => {
    await until(
      () => question.test(run.stdout),
      () => run.stdout,
    );
    run.child.stdin.write(`${text}\r`);
  };
  await answer(/Paste the token/, '123:wrong');
  await answer(/rejects that token[\s\S]*Paste/, TOKEN);
  const [, code] = await until(() => /t\.me\/autodl_test_bot\?start=([\w-]+)/.exec(run.stdout));
  const guidance = await box.say('/start guessed', /look at the terminal/, { from: 666 });
  expect(guidance.text).not.toContain(code);
  await until(() => run.stdout.includes('(id 666) wrote to the bot without the pairing code'));
  box.telegram.send(`/start ${code}`, { from: 555 });
  if (!process.env.YTDLP_PATH) await answer(/newest release/, 'y');
  await until(
    () => /INFO.*Listening as/.test(run.stdout),
    () => run.stdout,
  );
  await box.say(box.origin.video('a'), /Finished/, { from: 555 });
  expect(readFileSync(`${box.dir}/.env`, 'utf8')).toBe(
    `TELEGRAM_BOT_TOKEN=${TOKEN}\nTELEGRAM_ADMIN_IDS=555\n# mine\nSEND_FILES=never\n`,
  );
  expect([statSync(`${box.dir}/.env`).mode & 0o777, run.stdout.includes(TOKEN)]).toEqual([0o600, false]);
  expect(box.origin.hits('/release/').length).toBe(process.env.YTDLP_PATH ? 0 : 1);
  run.child.stdin.write('\x03');
  expect((await run.exited).code).toBe(0);
});

test('doctor passes a good set-up, and gives each fault its remedy', async ({ box }) => {
  const telegram = await box.withTelegram();
  await box.cli(['status']);
  const good = await box.cli(['doctor'], { ...telegram, REDIS_URL: (await box.redis()).url });
  expect([good.code, good.stdout]).toEqual([
    0,
    expect.stringMatching(/token: @autodl_test_bot[\s\S]*runner: warm[\s\S]*is sound[\s\S]*Redis: answers/),
  ]);

  box.write('data/accounts/old.txt', cookieFile('x', { expires: 1000 }));
  const dead = `user:s3cret-word@127.0.0.1:${await freePort()}`;
  const faults = {
    TELEGRAM_BOT_TOKEN: '1:wrong',
    YTDLP_PATH: 'nowhere',
    DB_PATH: box.write('bad.db', 'x'.repeat(999)),
    DOWNLOAD_DIR: 'bad.db/in',
    MIN_DISK_SPACE_GB: '99999999',
    PROXIES: `socks5://${dead}`,
    REDIS_URL: `redis://${dead}`,
  };
  const bad = await box.cli(['doctor', '--json'], { ...telegram, ...faults });
  const failures = JSON.parse(bad.stdout)
    .filter(({ status, remedy }) => status === 'fail' && remedy)
    .map(({ check }) => check.split(' ')[0]);
  expect([bad.code, failures, bad.stdout.includes('s3cret')]).toEqual([
    1,
    ['token', 'yt-dlp', 'DOWNLOAD_DIR', 'free', 'database', 'account', 'proxy', 'Redis'],
    false,
  ]);
});
