import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { expect } from 'vitest';
import { QUEUE } from '../../src/fleet/protocol.ts';
import { cookieFile, test } from '../support/fixtures.js';
import { tagged } from '../support/media.js';
import { gate } from '../support/origin.js';
import { freePort, httpProxy, PROXY_PASSWORD } from '../support/proxies.js';
import { CAN_MOUNT, CLI, ROOT, until } from '../support/sandbox.js';

async function fleet(box, settings) {
  const redis = await box.redis();
  const shared = { REDIS_URL: redis.url, FLEET_LEASE_SECONDS: '3', SEND_FILES: 'never', ...settings };
  const client = new Redis(redis.url).on('error', () => {});
  box.own({ close: () => client.disconnect() });
  return {
    redis,
    client,
    shared,
    management: (env) => box.bot({ ...shared, ...env }, ['run', '--role', 'management']),
    async worker(name, env) {
      const run = box.start(['run', '--role', 'worker'], {
        ...shared,
        WORKER_NAME: name,
        DATA_DIR: name,
        MAX_CONCURRENT: '2',
        ...env,
      });
      await until(
        async () =>
          (await client.hvals('autodl:workers')).some((status) => JSON.parse(status).name === name) ||
          run.child.exitCode,
      );
      return run;
    },
  };
}

function heldVideo(box, id) {
  const held = gate();
  return { held, link: box.origin.video(id, { body: tagged(id, 1_000_000), file: { gate: held } }) };
}

const isWhole = (box, id) => box.read(`Video ${id} [${id}].mp4`).equals(tagged(id, 1_000_000));

test('work waits for a worker, fills only the free slots, and shows progress, cancel and logs across machines', async ({
  box,
}) => {
  const { management, worker, shared, client } = await fleet(box);
  const [port, workerPort] = [await freePort(), await freePort()];
  await management({ HTTP_PORT: String(port) });
  const videos = [...'abcde'].map((id) => heldVideo(box, id));
  await box.cli(['add', ...videos.map(({ link }) => link), box.origin.url('/watch/gone')]);
  await box.say('/status', /No worker is connected.*\n6 waiting/);
  await worker('one', { HTTP_PORT: String(workerPort) });
  await worker('full', { MIN_DISK_SPACE_GB: '99999999' });
  await worker('two', { MAX_CONCURRENT: '1' });
  await until(() => box.tasks().filter(({ progress }) => progress?.includes('"total"')).length === 3);
  await box.say('/status', /3 waiting · 3 downloading[\s\S]*\d+% of/);
  await box.say(
    '/workers',
    /full\n.*takes no work: disk space is low.*\none\n\d of 2 slots in use · .* free · yt-dlp 20.* · seen/,
  );
  expect(await box.json(['workers'], shared)).toMatchObject([
    { name: 'full' },
    { name: 'one', slots: 2, connected: true },
    { name: 'two' },
  ]);

  await box.say('/cancel 1', /Cancelled 1/);
  await until(() => box.origin.hits('/media/d').length > 0 && !box.staged().some((name) => /-1$/.test(name)));
  for (const { held } of videos) held.open();
  await box.reaches('completed', 4);
  await box.reaches('failed');
  await box.say('/log 6', /on (one|two): unavailable[\s\S]*ERROR/);
  expect([new Set(box.tasks().map((task) => task.worker)), box.files().length]).toEqual([new Set(['one', 'two']), 4]);
  expect(existsSync(`${box.dir}/one/queue`)).toBe(false);
  await until(async () => box.staged().length === 0 && (await client.keys(`bull:${QUEUE}:*-*`)).length === 0);

  const read = (at, path) => fetch(`http://127.0.0.1:${at}${path}`).then((response) => response.text());
  expect([await read(port, '/healthz'), await read(workerPort, '/healthz')]).toEqual(['ok\n', 'ok\n']);
  expect(await read(port, '/metrics')).toMatch(
    /class="unavailable"} 1[\s\S]*bytes_total 4000000[\s\S]*autodl_tasks{status="completed"} 4[\s\S]*autodl_pool_members/,
  );
  expect(await read(workerPort, '/metrics')).toContain('autodl_outcomes_total{outcome="files"');
});

test.for(['SIGKILL', 'SIGTERM'])(
  'after %s of its worker, another finishes the attempt, and none is spent',
  async (signal, { box }) => {
    // With a long lease, only handing back can explain a takeover.
    const { management, worker } = await fleet(box, signal === 'SIGTERM' && { FLEET_LEASE_SECONDS: '600' });
    const [, first] = await Promise.all([management(), worker('first')]);
    const { held, link } = heldVideo(box, 'a');
    box.telegram.send(link);
    await box.partial();
    await worker('second');
    expect((await first.stop(signal)).code).toBe(signal === 'SIGTERM' ? 0 : null);
    held.open();
    expect(await box.reaches('completed')).toMatchObject([{ worker: 'second', attempts: 1 }]);
    expect([box.files().length, isWhole(box, 'a')]).toEqual([1, true]);
  },
);

test('a frozen worker that wakes after a takeover publishes no second file', async ({ box }) => {
  const { management, worker } = await fleet(box);
  const [, frozen] = await Promise.all([management(), worker('frozen', { DOWNLOAD_DIR: 'own' })]);
  const { held, link } = heldVideo(box, 'a');
  box.telegram.send(link);
  await until(() => box.origin.hits('/media/').length > 0);
  frozen.child.kill('SIGSTOP');
  held.open();
  await worker('awake');
  expect(await box.reaches('completed')).toMatchObject([{ worker: 'awake' }]);
  frozen.child.kill('SIGCONT');
  await until(() => frozen.stdout.includes('"outcome":"interrupted"'));
  expect([box.files(`${box.dir}/own`), box.files().length]).toEqual([[], 1]);
});

test.for(['SIGKILL', 'SIGTERM'])(
  'an outcome that arrives after %s of management is applied when it returns',
  async (signal, { box }) => {
    const { management, worker } = await fleet(box);
    const [bot, one] = await Promise.all([management(), worker('one')]);
    const { held, link } = heldVideo(box, 'a');
    const card = await box.say(link, /#1/);
    await box.partial();
    await bot.stop(signal);
    held.open();
    await until(() => one.stdout.includes('"outcome":"files"'));
    await one.stop();
    await management();
    await until(() => card.text.includes('Finished'));
    expect([box.origin.hits('/api/').length, box.files().length]).toEqual([1, 1]);
  },
);

test.for(['emptied', 'restarted'])('Redis %s loses no task and doubles no file', async (fault, { box }) => {
  const { management, worker, client, redis } = await fleet(box);
  const [bot] = await Promise.all([management(), worker('one')]);
  const videos = [...'abc'].map((id) => heldVideo(box, id));
  await box.cli(['add', ...videos.map(({ link }) => link)]);
  await until(() => box.origin.hits('/media/').length === 2);
  if (fault === 'emptied') await client.flushall();
  else {
    await redis.stop('SIGKILL');
    await until(() => bot.stdout.includes('Redis is unavailable'));
    await box.say('/status', /Redis cannot be reached/);
  }
  for (const { held } of videos) held.open();
  if (fault === 'restarted') await box.redis(redis.port);
  await box.reaches('completed', 3);
  expect([box.files().length, [...'abc'].every((id) => isWhole(box, id)), bot.stdout.includes('r3dis-s3cret')]).toEqual(
    [3, true, false],
  );
});

test('health is shared through management, while cookies and passwords stay on their workers', async ({ box }) => {
  const { management, worker, client, shared } = await fleet(box);
  const monitor = await client.monitor();
  box.own({ close: () => monitor.disconnect() });
  const traffic = [];
  monitor.on('monitor', (_, args) => traffic.push(args.join(' '))).on('error', () => {});
  const proxy = box.own(await httpProxy());
  box.write('one/accounts/mine.txt', cookieFile('s3cret-session'));
  await Promise.all([management(), worker('one', { PROXIES: proxy.url })]);
  const url = box.origin.file('/media/a.mp4', tagged('a'));
  await box.say(
    box.origin.info('a', ({ headers }) =>
      headers.cookie ? { error: `Confirm you are not a bot, ${headers.cookie}` } : { id: 'a', title: 'a', url },
    ),
    /Finished/,
  );
  expect(await box.json(['accounts'], shared)).toMatchObject([{ name: 'mine', state: 'banned', lastWorker: 'one' }]);
  expect(box.origin.requests.map(({ from }) => from)).toEqual(Array(3).fill(proxy.exit));
  expect(traffic.join('\n')).toMatch(new RegExp(`^(?![^]*(?:s3cret-session|${PROXY_PASSWORD}))[^]*not a bot`));
});

test.runIf(CAN_MOUNT).for([true, false])(
  'a file that management cannot see, on a worker that has the token: %s',
  async (hasToken, { box }) => {
    const { management, shared } = await fleet(box, { SEND_FILES: 'auto' });
    await management();
    // The worker's disk is mounted in a namespace of its own.
    const script = 'mkdir far && mount -t tmpfs tmpfs far && exec "$@"';
    const env = {
      ...shared,
      WORKER_NAME: 'far',
      DATA_DIR: 'far/data',
      DOWNLOAD_DIR: 'far/files',
      ...(hasToken && (await box.withTelegram())),
    };
    box.spawn('unshare', ['-m', 'sh', '-c', script, 'sh', process.execPath, CLI, 'run', '--role', 'worker'], env);
    const link = box.origin.video('a');
    await box.say(link, /Finished/);
    if (hasToken) expect((await box.sees(({ file }) => file)).file.body.equals(tagged('a'))).toBe(true);
    else await box.sees(/no TELEGRAM_BOT_TOKEN.*\nIt is on far at/);
    await box.say(link, /Already downloaded as #1/);
  },
);

test('a worker of another release is refused, and so is a payload that is not valid', async ({ box }) => {
  const { management, worker, client } = await fleet(box);
  const one = await worker('one');
  const queue = box.own(new Queue(QUEUE, { connection: client }));
  const { id } = await queue.add('attempt', { key: '../../etc', url: 'file:///etc/passwd' });
  expect((await until(async () => (await queue.getJob(id)).returnvalue)).failure.message).toContain('not valid at key');

  await client.set('autodl:protocol', 999);
  expect(await one.exited).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/incompatible.*protocol 999.*same release/),
  });
  await client.hset(
    'autodl:workers',
    'x',
    JSON.stringify({ name: 'future', protocol: 999, lastSeen: Date.now() / 1000 }),
  );
  const bot = await management();
  await until(() => bot.stdout.includes('The worker future is refused'));
  await box.say('/workers', /future\n.*protocol 999/);
});

test('all-in-one with Redis downloads too, and without Redis the fleet is not even loaded', async ({ box }) => {
  const { shared } = await fleet(box);
  const bot = await box.bot({ ...shared, WORKER_NAME: 'home' });
  await box.say(box.origin.video('a'), /Finished/);
  expect([(await bot.stop()).code, box.tasks()[0].worker]).toEqual([0, 'home']);
  const alone = await box.bot({ NODE_DEBUG: 'module,esm' });
  await alone.stop();
  // The bundle's chunks name the packages that they hold.
  const chunks = new Set(alone.stderr.match(/dist\/chunks\/[\w-]+\.js/g));
  const loaded = [...chunks].map((chunk) => readFileSync(join(ROOT, chunk), 'utf8')).join() + alone.stderr;
  const packages = ['grammy', 'zod', 'bullmq', 'ioredis', 'prom-client'];
  expect(packages.filter((name) => loaded.includes(`node_modules/${name}/`))).toEqual(['grammy', 'zod']);
  expect(await box.cli(['run', '--role', 'worker'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('needs REDIS_URL'),
  });
});
