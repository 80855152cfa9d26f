import { Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { KEYS, PROTOCOL, QUEUE } from '../dist/fleet/protocol.js';
import { until } from '../test/support/sandbox.js';
import { cpuSecondsOf, inSandbox, report, seconds } from './measure.js';

const SLOTS = 2;

async function drain(box, links, status = 'completed') {
  const count = () => box.query('SELECT count FROM task_counts WHERE status = ?', status)[0].count;
  const goal = count() + links.length;
  await box.cli(['pause']);
  await box.cli(['add', box.write('list.txt', links.join('\n'))]);
  await box.cli(['resume']);
  return seconds(() => until(() => count() >= goal, undefined, 600));
}

export async function scaling() {
  const rates = [];
  for (const workers of [1, 2, 4]) {
    await inSandbox(async (box) => {
      const { url } = await box.redis();
      const bot = await box.bot({ REDIS_URL: url }, ['run', '--role', 'management']);
      for (let index = 0; index < workers; index++)
        box.start(['run', '--role', 'worker'], {
          REDIS_URL: url,
          WORKER_NAME: `w${index}`,
          MAX_CONCURRENT: String(SLOTS),
        });
      await until(() => bot.stdout.split('has connected').length > workers);
      box.origin.latency = 500;
      const videos = (prefix, count) =>
        Array.from({ length: count }, (_, index) => box.origin.video(`${prefix}${index}`));
      await drain(box, videos('warm', workers * SLOTS));
      rates.push(64 / (await drain(box, videos('v', 64))));
      report(
        `${workers} × ${SLOTS} slots, 64 videos, 500 ms before each answer`,
        `${rates.at(-1).toFixed(2)} videos/s`,
      );
    });
  }
  report(
    '4 workers against 1',
    `${(rates[2] / rates[0]).toFixed(2)} times`,
    'at least 3.5',
    rates[2] / rates[0] >= 3.5,
  );
}

/** Management is real; the worker is a stand-in that asks what a real one asks, and downloads nothing. */
export const ceiling = () =>
  inSandbox(async (box) => {
    const { url } = await box.redis();
    const bot = await box.bot({ REDIS_URL: url }, ['run', '--role', 'management']);
    const redis = new Redis(url, { maxRetriesPerRequest: null });
    const listener = redis.duplicate();
    const awaited = new Map();
    listener.on('message', (_, text) => awaited.get(JSON.parse(text).answers)?.());
    await listener.subscribe('autodl:0:stand-in');
    const ask = (body) =>
      new Promise((resolve) => {
        awaited.set(body.type + body.job, resolve);
        redis.publish('autodl:0:management', JSON.stringify({ body, id: body.type + body.job, replyTo: 'stand-in' }));
      });
    const credentials = { worker: 'stand-in', accounts: [], proxies: [] };
    const attempt = async (job) => {
      await ask({ type: 'route', job: job.id, credentials });
      await ask({ type: 'admit', job: job.id, archiveId: `site ${job.id}` });
      for (const stage of ['starting', 'starting', 'downloading', 'processing'])
        await job.updateProgress({ stage, worker: 'stand-in', bytes: 1 });
      await ask({ type: 'confirm', job: job.id });
      return {
        kind: 'files',
        title: 't',
        files: [{ path: `/${job.id}.mp4`, role: 'media', bytes: 1 }],
        warnings: [],
        live: false,
        worker: 'stand-in',
        route: {},
        log: '',
      };
    };
    const worker = new Worker(QUEUE, attempt, { connection: redis, name: 'stand-in', concurrency: 64 });
    const status = {
      name: 'stand-in',
      connected: true,
      slots: 64,
      busy: 0,
      freeBytes: 1,
      ytdlp: '',
      protocol: PROTOCOL,
      credentials,
      staged: [],
    };
    const beat = setInterval(
      () => redis.hset(KEYS.workers, 'stand-in', JSON.stringify({ ...status, lastSeen: Date.now() / 1000 })),
      500,
    );
    await until(() => bot.stdout.includes('has connected'));
    const before = cpuSecondsOf(bot.child.pid);
    const time = await drain(
      box,
      Array.from({ length: 10_000 }, (_, index) => box.origin.url(`/${index}`)),
    );
    report('attempts through one management process, 64 slots', `${(10_000 / time).toFixed(0)} a second`);
    report('its CPU time for each', `${((cpuSecondsOf(bot.child.pid) - before) / 10).toFixed(2)} ms`);
    clearInterval(beat);
    await worker.close();
    for (const client of [redis, listener]) client.disconnect();
  });
