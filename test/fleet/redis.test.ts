import { Redis } from 'ioredis';
import { pino } from 'pino';
import { expect } from 'vitest';
import { checkRedis } from '../../src/actions/doctor/redis.ts';
import { bareOutcome, failed } from '../../src/attempt/outcome.ts';
import { FleetExecutor } from '../../src/fleet/fleet-executor.ts';
import { FleetWorker } from '../../src/fleet/fleet-worker.ts';
import { QUEUE } from '../../src/fleet/protocol.ts';
import { fetchWorkers } from '../../src/fleet/roster.ts';
import { configIn, driverFor, test } from '../support/fixtures.js';
import { gate } from '../support/origin.js';
import { freePort } from '../support/proxies.js';
import { until } from '../support/sandbox.js';

const DOCUMENTED_RIGHTS = '~autodl:* ~bull:autodl-* &autodl:* +@all -@dangerous';
const OUTCOME = bareOutcome(failed('unknown', 'The worker has answered'), 'one');

async function redisWithUser(box, rights = DOCUMENTED_RIGHTS) {
  const server = await box.redis(undefined, `dir ${box.dir}`, `user fleet on >fleet-s3cret ${rights}`);
  const admin = new Redis(server.url).on('error', () => {});
  box.own({ close: () => admin.disconnect() });
  const send = (line) => admin.call(...line.split(' '));
  return { admin, send, url: `redis://fleet:fleet-s3cret@127.0.0.1:${server.port}` };
}

/** Both ends of a fleet in this process. The worker reports progress, and answers once that has arrived. */
function fleetOn(box, url) {
  const lines = [];
  const log = pino({}, { write: (line) => lines.push(JSON.parse(line).msg) });
  const management = box.own(new FleetExecutor(url, 20, log));
  const progressSeen = gate();
  const executor = {
    capacity: () => 1,
    async run(_, hooks) {
      const timer = setInterval(() => hooks.onProgress({ stage: 'downloading', worker: 'one', bytes: 1 }), 20);
      await progressSeen;
      clearInterval(timer);
      return OUTCOME;
    },
    async release() {},
    async close() {},
  };
  const credentials = { worker: 'one', accounts: [], proxies: [] };
  const status = async () => ({ freeBytes: null, ytdlp: '', credentials, staged: [] });
  const worker = new FleetWorker({
    url,
    name: 'one',
    slots: 1,
    leaseSeconds: 2,
    executor,
    log,
    status,
    onOutcome() {},
  });
  const stop = new AbortController();
  const running = worker.run(stop.signal);
  box.own({
    close() {
      progressSeen.open();
      stop.abort();
      return running;
    },
  });
  const { begin } = driverFor(management, configIn(box));
  return {
    management,
    worker,
    lines,
    begin: () => begin(box.origin.url('/a'), { hooks: { onProgress: progressSeen.open } }),
  };
}

test('Redis keeps nothing of an attempt once its outcome is stored', async ({ box }) => {
  const { admin, url } = await redisWithUser(box);
  const { management, begin } = fleetOn(box, url);
  const { attempt, outcome } = begin();
  expect(await outcome).toEqual(OUTCOME);
  await management.release(attempt, true);
  await until(async () => (await admin.xlen(`bull:${QUEUE}:events`)) === 0);
  expect(await admin.keys(`*${attempt.key}*`)).toEqual([]);
});

test('a fleet works where CLIENT, INFO and the other dangerous commands are denied', async ({ box }) => {
  const { url } = await redisWithUser(box, `${DOCUMENTED_RIGHTS} -client`);
  const { management, begin } = fleetOn(box, url);
  expect(await begin().outcome).toEqual(OUTCOME);
  await until(() => management.capacity() === 1);
  expect(await fetchWorkers(url, 20)).toMatchObject([{ name: 'one', connected: true }]);
  expect(await checkRedis({ REDIS_URL: url })).toMatchObject([{ status: 'ok' }]);
});

test.for([
  ['is full', 'full', /OOM/, 'CONFIG SET maxmemory 1', 'CONFIG SET maxmemory 0'],
  ['is a replica', 'read-only', /READONLY/, 'REPLICAOF 127.0.0.1 <port>', 'REPLICAOF NO ONE'],
  [
    'lacks replicas',
    'refused',
    /NOREPLICAS/,
    'CONFIG SET min-replicas-to-write 1',
    'CONFIG SET min-replicas-to-write 0',
  ],
  ['denies scripts', 'restricted', /eval/, 'ACL SETUSER fleet -@scripting', 'ACL SETUSER fleet +@scripting'],
  ['denies streams', 'restricted', /NOPERM|user/, 'ACL SETUSER fleet -@stream', 'ACL SETUSER fleet +@stream'],
  ['denies channels', 'restricted', /channel/, 'ACL SETUSER fleet resetchannels', 'ACL SETUSER fleet allchannels'],
  ['denies keys', 'restricted', /key/, 'ACL SETUSER fleet resetkeys ~autodl:*', 'ACL SETUSER fleet allkeys'],
])('a Redis that %s is named, and work goes on once it is mended', async ([, kind, cause, harm, mend], { box }) => {
  const { send, url } = await redisWithUser(box);
  await send(harm.replace('<port>', new URL(box.origin.url('')).port));
  const { management, worker, lines, begin } = fleetOn(box, url);
  const { outcome } = begin();
  await until(() => [management, worker].every((end) => end.redisProblem()?.kind === kind));
  expect(await checkRedis({ REDIS_URL: url })).toMatchObject([
    { status: 'fail', detail: expect.stringMatching(cause) },
  ]);
  await send(mend);
  // Redis may have stopped halfway through adding the job. The dispatcher then starts it again, at no cost.
  const first = await outcome;
  expect(first.kind === 'interrupted' ? await begin().outcome : first).toEqual(OUTCOME);
  await until(() => management.capacity() === 1 && !worker.redisProblem());
  const warning = expect.stringMatching(cause);
  expect(lines.filter((line) => line.startsWith('Redis is unavailable'))).toEqual([warning, warning]);
});

test('doctor tells a wrong password from a Redis that is away', async ({ box }) => {
  const { url } = await redisWithUser(box);
  const detailFor = async (REDIS_URL) => (await checkRedis({ REDIS_URL }))[0].detail;
  expect(await detailFor(url.replace('s3cret', 'wrong'))).toMatch(/refuses the sign-in \(WRONGPASS/);
  expect(await detailFor(`redis://127.0.0.1:${await freePort()}`)).toMatch(/cannot be reached \(ECONNREFUSED/);
});

test('a Redis that fills up shows in chat, status and /healthz, and its link is not lost', async ({ box }) => {
  const { send, url } = await redisWithUser(box);
  const port = await freePort();
  await box.bot({ REDIS_URL: url, HTTP_PORT: String(port), SEND_FILES: 'never' });
  await send('CONFIG SET maxmemory 1');
  box.telegram.send(box.origin.video('a'));
  await until(() => box.query(`SELECT 1 FROM state WHERE key = 'fleet problem' AND value LIKE '%OOM%'`).length > 0);
  await box.say('/status', /Redis is full.*Raise its maxmemory/);
  expect((await box.cli(['status'])).stdout).toMatch(/^Redis is full/);
  const health = await fetch(`http://127.0.0.1:${port}/healthz`);
  expect([health.status, await health.text()]).toEqual([503, expect.stringMatching(/^Redis is full/)]);
  await send('CONFIG SET maxmemory 0');
  expect(await box.reaches('completed')).toMatchObject([{ attempts: 1 }]);
});
