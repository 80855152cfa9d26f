import { expect } from 'vitest';
import { chaos } from '../../support/chaos.js';
import { coreIn, test } from '../../support/fixtures.js';
import { hls, inspect, tagged } from '../../support/media.js';
import { gate, liveStream } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';
import { sized } from '../../support/sizes.js';

test('a short chaos run loses, repeats and breaks nothing', async ({ box }) => {
  expect(await chaos(box, { tasks: sized(12, 40), kills: sized(3, 6), seed: 20_261 })).toEqual({
    lost: 0,
    duplicated: 0,
    corrupt: 0,
    leftover: 0,
  });
});

test.for([
  ['warm', {}],
  ['plain', { YTDLP_RUNNER: 'plain' }],
  ['aria2c', { USE_ARIA2C: 'true' }],
])(
  'killing only Node ends yt-dlp and its children, and a restart finishes the file: %s',
  async ([name, env], { box }) => {
    const [held, body] = [gate(), tagged('a', 3_000_000)];
    const link = box.origin.video('a', { body, file: { gate: held } });
    const first = box.start(['get', link, liveStream(box.origin, 'show', hls(90))], env);
    await box.partial();
    await until(
      () =>
        box.origin.hits('/media/a').length > 0 && box.downloaders().some(({ command }) => command.startsWith('ffmpeg')),
    );
    await first.stop('SIGKILL');
    await until(() => box.processes().length === 0);
    held.open();
    expect(await box.json(['get', link], env)).toMatchObject([{ id: 1, status: 'completed', attempts: 1 }]);
    expect([box.files(), box.read('Video a [a].mp4').equals(body)]).toEqual([['Video a [a].mp4'], true]);
    if (name !== 'aria2c') expect(box.origin.hits('/media/a').at(-1).headers.range).toMatch(/^bytes=[1-9]/);
    // What is left is the recording's, whose task still waits.
    expect(box.staged().filter((path) => !/^\w+-2\b/.test(path))).toEqual([]);
  },
);

test.for(['SIGKILL', 'SIGTERM'])('a recording survives %s, and goes on as a new task', async (signal, { box }) => {
  const bot = await box.bot({ SEND_FILES: 'never' });
  box.telegram.send(liveStream(box.origin, 'show', hls(90)));
  await box.partial();
  await until(() => box.origin.hits('/show/index').length > 8);
  await bot.stop(signal).then(() => box.bot());
  await until(() => box.tasks()[1]?.progress?.includes('recording'));
  expect([box.tasks()[0].status, box.files()]).toEqual([
    'completed',
    [expect.stringMatching(/^On air.*\[show\]\.mp4$/)],
  ]);
  expect(inspect(box.tasks()[0].file_path).seconds).toBeGreaterThan(2);
});

test('a task that kills its worker every time is failed in the end', async ({ box }) => {
  let run = null;
  const link = box.origin.info('poison', () => run.child.kill('SIGKILL'));
  await box.cli(['add', link]);
  const earlierCrashes = sized(6, 0);
  coreIn(box).db.run('UPDATE tasks SET crashes = ?', earlierCrashes);
  for (let crashes = earlierCrashes; crashes < 8; crashes++) {
    run = box.start(['run'], await box.withTelegram());
    await run.exited;
  }
  await box.bot();
  await box.reaches('failed');
  expect(box.tasks()).toMatchObject([{ status: 'failed', error_message: expect.stringContaining('died 8 times') }]);
});

test('get works beside a running bot, and strays are swept at start', async ({ box }) => {
  box.write('downloads/.autodl/stray/old.part', 'x');
  await box.bot();
  const links = Array.from({ length: 12 }, (_, index) => box.origin.video(`v${index}`));
  const { code, stdout } = await box.cli(['get', ...links]);
  expect([code, stdout.match(/^finished/gm).length, box.origin.hits('/media/').length]).toEqual([0, 12, 12]);
  await until(() => box.staged().length === 0);
});

test('a cancel from the terminal ends a list and a collection that is still expanding, for good', async ({ box }) => {
  const { origin } = box;
  const held = gate();
  const list = origin.playlist('list', [origin.video('entry')]);
  const answer = origin.routes.get('/api/list');
  origin.route('/api/list', (...exchange) => held.then(() => answer(...exchange)));
  const bot = await box.bot({ MAX_CONCURRENT: '2' });
  await box.cli(['add', list, origin.video('a', { file: { gate: held } }), origin.video('b')]);
  await box.partial();
  expect(await box.json(['cancel', 'all'])).toEqual({ count: 3 });
  await until(() => box.downloaders().length + box.staged().length === 0);
  held.open();
  await bot.stop('SIGKILL');
  await box.bot();
  await box.say(origin.video('later'), /Finished/);
  expect(box.tasks().map(({ status }) => status)).toEqual(['cancelled', 'cancelled', 'cancelled', 'completed']);
});
