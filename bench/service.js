import { setTimeout as sleep } from 'node:timers/promises';
import { loadConfig } from '../dist/config.js';
import { Scheduler } from '../dist/queue/dispatch/scheduler.js';
import { enqueueAll } from '../dist/queue/intake/enqueue.js';
import { holdUntil } from '../dist/queue/outcomes/holds.js';
import { openCore } from '../dist/service/open-core.js';
import { chaos as runChaos } from '../test/support/chaos.js';
import { until } from '../test/support/sandbox.js';
import { besideBaseline } from './compare.js';
import { cpuSecondsOf, inSandbox, median, memoryOf, milliseconds, report, seconds } from './measure.js';

const madeUp = (index) =>
  index % 2
    ? `https://youtu.be/${String(index).padStart(11, 'a')}`
    : `https://media.example/clips/${index}.mp4?lang=en`;

/** From the message being there for the bot to its answer arriving at the stand-in. */
async function answerTime(box, command) {
  const start = performance.now();
  const before = box.telegram.calls.length;
  box.telegram.send(command);
  return (
    (
      await until(() =>
        box.telegram.calls
          .slice(before)
          .find(({ method, payload }) => method === 'sendMessage' && !payload.reply_parameters),
      )
    ).at - start
  );
}

export const latency = () =>
  inSandbox(async (box) => {
    const bot = await box.bot({ SEND_FILES: 'never' });
    const times = [];
    for (let index = 0; index < 21; index++) {
      const start = performance.now();
      box.telegram.send(box.origin.video(`v${index}`));
      await box.reaches('completed', index + 1);
      times.push(box.origin.hits(`/api/v${index}`)[0].at - start);
    }
    report('message to first request, cold', `${times.shift().toFixed(0)} ms`);
    report('message to first request, warm', milliseconds(times), 'under 100 ms', median(times) < 100);

    await box.say('/status', /CPU/);
    await until(() => box.processes().length === 1, undefined, 60);
    await sleep(30_000);
    const before = cpuSecondsOf(bot.child.pid);
    await sleep(30_000);
    const [memory, cpu] = [memoryOf(bot.child.pid, 'Rss'), ((cpuSecondsOf(bot.child.pid) - before) / 30) * 100];
    report('idle after that work: memory (RSS)', `${memory.toFixed(0)} MB`, 'under 120 MB', memory < 120);
    report(
      'idle: CPU, and other processes',
      `${cpu.toFixed(2)}%, ${box.processes().length - 1}`,
      'near zero, none',
      cpu < 1 && box.processes().length === 1,
    );
  });

export async function intake() {
  for (const count of [100_000, 200_000]) {
    const { own, baseline } = await besideBaseline((box) => takeIn(box, count));
    const hasLimits = count === 100_000;
    const describe = ({ time, cpu, peak }) => `${time.toFixed(2)} s (CPU ${cpu.toFixed(2)}), ${peak.toFixed(0)} MB`;
    const isMet = own.time < 5 && own.peak < 300;
    report(`${count} links, upload to receipt`, describe(own), hasLimits && 'under 5 s and 300 MB', isMet);
    report('  answer to /queue meanwhile', `${own.usualWait.toFixed(1)} ms (worst ${own.worstWait.toFixed(1)})`);
    if (!baseline) continue;
    const ratio = own.time / baseline.time;
    report('  the baseline', describe(baseline));
    report('  against the baseline', `${ratio.toFixed(2)} times`, hasLimits && 'at most 1.2', ratio <= 1.2);
  }
}

async function takeIn(box, count) {
  const { pid } = (await box.bot({ TELEGRAM_PACE_SECONDS: '0' })).child;
  await box.say('/pause');
  const list = Array.from({ length: count }, (_, index) => madeUp(index)).join('\n');
  const waits = [];
  const cpuBefore = cpuSecondsOf(pid);
  let peak = 0;
  const time = await seconds(async () => {
    box.telegram.upload('list.txt', list);
    while (!box.telegram.messages.some(({ text }) => text.includes('000 queued'))) {
      waits.push(await answerTime(box, '/queue'));
      peak = Math.max(peak, memoryOf(pid, 'Rss'));
    }
  });
  return { time, cpu: cpuSecondsOf(pid) - cpuBefore, peak, usualWait: median(waits), worstWait: Math.max(...waits) };
}

export const million = () =>
  inSandbox(async (box) => {
    const core = openCore(loadConfig({ DATA_DIR: `${box.dir}/data` }));
    const links = Array.from({ length: 1_000_000 }, (_, index) => ({
      url: `https://${index < 999_000 ? 'held' : `open${index % 10}`}.example/${index}`,
    }));
    await enqueueAll(core, { links, invalid: [], invalidCount: 0 }, { mode: {}, priority: 0 });
    const scheduler = new Scheduler(core, 'bench');
    const claims = () =>
      Array.from({ length: 200 }, () => {
        const start = performance.now();
        const { task } = scheduler.claim();
        const time = performance.now() - start;
        core.tasks.complete(task, { worker: null });
        return time;
      });
    const open = claims();
    core.sites.update('held.example', (site) => holdUntil(site, 'stopped'));
    const held = claims();
    // The links are made up, so the bot must not start on them.
    core.state.set('paused', true);
    core.db.close();
    await box.bot({ TELEGRAM_PACE_SECONDS: '0' });
    const rows = [
      ['claim', open],
      ['claim, with 999,000 on a held site', held],
    ];
    for (const command of ['/status', '/queue', '/queue 60000']) {
      const times = [];
      for (let index = 0; index < 11; index++) times.push(await answerTime(box, command));
      rows.push([command, times]);
    }
    for (const [name, times] of rows) report(name, milliseconds(times), 'under 50 ms', median(times) < 50);
  });

export const soak = () =>
  inSandbox(async (box) => {
    const bot = await box.bot();
    box.telegram.upload(
      'list.txt',
      Array.from({ length: 5000 }, (_, index) => box.origin.video(`v${index}`)).join('\n'),
    );
    const peaks = Array.from({ length: 5 }, () => ({ node: 0, tree: 0 }));
    const time = await seconds(async () => {
      for (let done = 0; done < 5000; await sleep(500)) {
        done = box.query(`SELECT count FROM task_counts WHERE status = 'completed'`)[0].count;
        const peak = peaks[Math.min(Math.floor(done / 1000), 4)];
        peak.node = Math.max(peak.node, memoryOf(bot.child.pid, 'Rss'));
        peak.tree = Math.max(
          peak.tree,
          box.processes().reduce((sum, { pid }) => sum + memoryOf(pid, 'Pss'), 0),
        );
      }
    });
    report('5,000 small videos', `${time.toFixed(0)} s`);
    report('peak of Node in each 1,000 (RSS, MB)', peaks.map(({ node }) => node.toFixed(0)).join(' '));
    report(
      'peak of the process tree in each 1,000 (PSS, MB)',
      peaks.map(({ tree }) => tree.toFixed(0)).join(' '),
      'flat',
      peaks[4].tree < peaks[1].tree * 1.1,
    );
  });

export const chaos = () =>
  inSandbox(
    async (box) => {
      const counts = await runChaos(box, { tasks: 1000, kills: 50, seed: 20_261, withFaults: true });
      for (const [name, count] of Object.entries(counts)) report(name, String(count), '0', count === 0);
    },
    { RETRY_SLEEP: '0.05' },
  );
