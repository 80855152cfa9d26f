import { listMembers } from '../../../src/pools/members.ts';
import { correctFutureWaits } from '../../../src/queue/dispatch/clock-correction.ts';
import { Scheduler } from '../../../src/queue/dispatch/scheduler.ts';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { admit } from '../../../src/queue/outcomes/duplicates.ts';
import { openCore } from '../../../src/service/open-core.ts';
import { configIn } from '../../support/fixtures.js';
import { DAY, randomMix, seededRandom } from './mix.js';
import { brokenPromises } from './promises.js';
import { failureOf } from './sites.js';

const START = 1_700_000_000;
const RECORDING_SECONDS = DAY;
const MAX_ATTEMPTS = 500;
const ROLL_BACK = Symbol('roll back');

/** Runs the mix of each seed on the real queue, and yields what went wrong, if anything. */
export function* simulate(box, seeds, isWanted = () => true) {
  let run;
  const config = configIn(box, { RETRY_SLEEP: '1', SITE_HOLD_SECONDS: '20', MAX_RETRIES: '5' });
  const core = openCore(
    config,
    () => run?.clock() ?? START,
    () => run.random(),
  );
  box.own(core.db);
  for (let seed = 1; seed <= seeds; seed++) {
    run = new Run(core, seededRandom(seed));
    if (!isWanted(run.mix)) continue;
    const record = rolledBack(core.db, () => run.toEnd());
    for (const broken of brokenPromises(record)) yield `seed ${seed}: ${broken}`;
  }
}

/** Plays the dispatcher's part: it claims tasks, gives them a route, and stores their outcomes. */
class Run {
  /** Seconds that have really passed, whatever the clock says. */
  seconds = 0;
  attempts = [];
  running = [];
  holds = [];
  bans = new Set();
  longestBan = 0;
  linksById = new Map();

  constructor(core, random) {
    this.core = core;
    this.random = random;
    this.mix = randomMix(random);
    this.unsent = this.mix.links.toSorted((a, b) => a.sentAt - b.sentAt);
    this.scheduler = new Scheduler(core, 'simulation');
    const { sites, proxies, settings } = this.mix;
    Object.assign(core.config, settings, { SITE_LIMITS: new Map(sites.map(({ name, limits }) => [name, limits])) });
    this.credentials = {
      worker: core.config.WORKER_NAME,
      accounts: sites.flatMap((site) => site.accounts.map(({ name }) => ({ name, sites: [site.name], expired: [] }))),
      proxies: proxies.map(({ name }) => name),
    };
  }

  clock() {
    const { from, until, ahead } = this.mix.wrongClock ?? {};
    return START + this.seconds + (this.seconds >= from && this.seconds < until ? ahead : 0);
  }

  toEnd() {
    const { core, mix } = this;
    core.pools.setWorkers([this.credentials]);
    while (this.seconds < Infinity && this.attempts.length < MAX_ATTEMPTS) {
      if (this.seconds === mix.wrongClock?.until) this.correctClock();
      while (this.unsent[0]?.sentAt <= this.seconds) this.send(this.unsent.shift());
      for (const attempt of this.running.filter(({ endsAt }) => endsAt <= this.seconds)) this.finish(attempt);
      this.seconds = this.nextEventAt(this.fill());
    }
    const tasks = [...this.linksById].map(([id, link]) => ({ link, status: core.tasks.get(id).status }));
    return {
      mix,
      config: core.config,
      tasks,
      attempts: this.attempts,
      holds: this.holds,
      bans: this.bans,
      longestBan: this.longestBan,
    };
  }

  correctClock() {
    correctFutureWaits(this.core);
    const members = ['account', 'proxy'].flatMap((kind) => listMembers(this.core.pools, kind));
    this.longestBan = Math.max(0, ...members.map(({ health }) => (health.bannedUntil ?? 0) - this.clock()));
  }

  send(link) {
    const [id] = enqueue(this.core, [{ url: link.url }], { mode: {}, priority: link.priority }).queued;
    this.linksById.set(id, link);
  }

  /** Returns when the next task is due. */
  fill() {
    while (this.scheduler.hasRoom(this.running.length, this.mix.slots)) {
      const { task, wakeAt } = this.scheduler.claim();
      if (!task) return this.seconds + Math.max(wakeAt - this.clock(), 0.001);
      this.start(task);
    }
    return Infinity;
  }

  nextEventAt(dueAt) {
    const { from, until } = this.mix.wrongClock ?? {};
    const events = [dueAt, this.unsent[0]?.sentAt, from, until, ...this.running.map(({ endsAt }) => endsAt)];
    return Math.min(...events.filter((at) => at > this.seconds));
  }

  start(task) {
    const { core, mix, seconds, random } = this;
    const link = this.linksById.get(task.id);
    const route = core.pools.route(this.credentials, task.site, task.retryState, random());
    const attempt = { task, link, route, startedAt: seconds, endsAt: seconds + 0.01, result: { kind: 'unrouted' } };
    this.running.push(attempt);
    if (!route) return;
    const earlier = this.attempts.filter((other) => other.link.site === link.site);
    const failed = failureOf(mix, link, route, seconds, earlier);
    const isLive = !failed && link.kind === 'live';
    const isRecording = isLive && admit(core, task, '', { slots: mix.slots });
    const files = [{ path: `${core.config.DOWNLOAD_DIR}/${task.id}.mp4`, role: 'media', bytes: 1 }];
    const served = { kind: 'files', title: '', files, warnings: [], live: isLive };
    const result = failed ?? (isLive && !isRecording ? { kind: 'duplicate', archiveId: '' } : served);
    const lasts = isRecording ? RECORDING_SECONDS : 0.2 + random() * (result === served ? 30 : 2);
    this.attempts.push(
      Object.assign(attempt, { result, failure: failed?.failure, isRecording, endsAt: seconds + lasts }),
    );
  }

  finish(attempt) {
    const { core } = this;
    const { task, link, route, result } = attempt;
    this.running.splice(this.running.indexOf(attempt), 1);
    applyOutcome(core, task, { ...result, route: route ?? {}, worker: core.config.WORKER_NAME, log: '' });
    if (!attempt.failure) return;
    const hold = core.sites.find(task.site);
    if (hold) this.holds.push({ site: link.site, seconds: hold.holdUntil - this.clock() });
    for (const kind of ['account', 'proxy'])
      if (route[kind] && core.pools.store.get(kind, route[kind]).bannedUntil) this.bans.add(route[kind]);
  }
}

/** Every mix begins with an empty database, without the cost of making one. */
function rolledBack(db, work) {
  let result;
  try {
    db.transaction(() => {
      result = work();
      throw ROLL_BACK;
    });
  } catch (error) {
    if (error !== ROLL_BACK) throw error;
  }
  return result;
}
