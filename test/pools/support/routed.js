import { bareOutcome } from '../../../src/attempt/outcome.ts';
import { modeFromWords } from '../../../src/links/mode.ts';
import { banned } from '../../../src/pools/health.ts';
import { hooksFor } from '../../../src/queue/dispatch/hooks.ts';
import { Scheduler } from '../../../src/queue/dispatch/scheduler.ts';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { PRIORITY } from '../../../src/queue/tasks/task.ts';

export const SITE = 'a.example';

const FILES = {
  kind: 'files',
  title: 'A video',
  files: [{ path: '/nonexistent/a.mp4', role: 'media', bytes: 1 }],
  warnings: [],
  live: false,
};

export const failure = (failureClass, more) => ({
  kind: 'failed',
  failure: { class: failureClass, message: 'No', ...more },
});

/** The real queue and pools of one worker. The test says how the site answers each route. */
export class Routed {
  /** Each attempt that got a route. */
  starts = [];
  added = 0;

  constructor(core, { accounts = [], proxies = [] } = {}) {
    this.core = core;
    this.scheduler = new Scheduler(core, 'test');
    this.use(accounts, proxies);
  }

  use(accounts, proxies = []) {
    this.credentials = {
      worker: 'w',
      accounts: accounts.map((name) => ({ name, sites: [SITE, 'youtube.com'], expired: [] })),
      proxies,
    };
    this.core.pools.setWorkers([this.credentials]);
  }

  ban(account, seconds = 3600) {
    this.core.pools.store.update('account', account, (health) => banned(health, this.core.time.now + seconds, 'test'));
  }

  add(count = 1, { words = '', priority = PRIORITY.list } = {}) {
    const links = Array.from({ length: count }, () => ({ url: `https://${SITE}/${this.added++}` }));
    return enqueue(this.core, links, { mode: modeFromWords(words), priority }).queued;
  }

  /** Runs tasks, moving the clock on, until none can start within that many seconds. */
  async run(answer = () => undefined, seconds = 600) {
    const { core } = this;
    for (const end = core.time.now + seconds; ; ) {
      const { task, wakeAt } = this.scheduler.claim();
      if (!task && wakeAt > end) return;
      if (task) await this.attempt(task, answer);
      else core.time.now = wakeAt;
    }
  }

  async attempt(task, answer) {
    const { core } = this;
    const writes = { untilStored: async (write) => write() };
    const route = await hooksFor({ core, writes }, task.site, task, {}).route(this.credentials);
    if (route) this.starts.push({ id: task.id, at: core.time.now, ...route });
    const result = route ? (answer(route, task) ?? FILES) : { kind: 'unrouted' };
    applyOutcome(core, task, { ...bareOutcome(result, 'w'), route: route ?? {} });
  }

  accountsUsed() {
    return this.starts.map(({ account }) => account ?? 'guest');
  }
}
