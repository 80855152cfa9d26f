import { Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { KEYS, PROTOCOL, QUEUE } from '../dist/fleet/protocol.js';
import { until } from '../test/support/sandbox.js';
import { besideBaseline } from './compare.js';
import { cpuSecondsOf, inSandbox, report, seconds } from './measure.js';

const SLOTS = 2;
const ATTEMPTS = Number(process.env.BENCH_ATTEMPTS ?? 10_000);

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

export async function ceiling() {
  const { own, baseline } = await besideBaseline(saturateManagement);
  report('attempts through one management process, 64 slots', `${own.rate.toFixed(0)} a second`);
  report('its CPU time for each', `${own.cpu.toFixed(2)} ms`);
  if (!baseline) return;
  const ratio = own.rate / baseline.rate;
  report('the baseline', `${baseline.rate.toFixed(0)} a second, ${baseline.cpu.toFixed(2)} ms`);
  report('against the baseline', `${ratio.toFixed(2)} times`, 'at least 0.8', ratio >= 0.8);
}

/** Management is real; the worker is a stand-in that asks what a real one asks, and downloads nothing. */
async function saturateManagement(box) {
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
  // Release 1.0.0 has another name for them.
  const owned = { credentials, inventory: credentials };
  const attempt = async (job) => {
    await ask({ type: 'route', job: job.id, ...owned });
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
  // A baseline may have another protocol, and its number ends the queue's name.
  const protocol = await until(() => redis.get(KEYS.protocol));
  const worker = new Worker(QUEUE.replace(PROTOCOL, protocol), attempt, {
    connection: redis,
    name: 'stand-in',
    concurrency: 64,
  });
  const status = {
    name: 'stand-in',
    connected: true,
    slots: 64,
    busy: 0,
    freeBytes: 1,
    ytdlp: '',
    protocol: Number(protocol),
    ...owned,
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
    Array.from({ length: ATTEMPTS }, (_, index) => box.origin.url(`/${index}`)),
  );
  const cpu = ((cpuSecondsOf(bot.child.pid) - before) * 1000) / ATTEMPTS;
  clearInterval(beat);
  await worker.close();
  for (const client of [redis, listener]) client.disconnect();
  return { rate: ATTEMPTS / time, cpu };
}
