import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Attempt } from '../../attempt/attempt.ts';
import type { Executor, ListingBounds } from '../../attempt/executor.ts';
import type { Filters } from '../../attempt/filters.ts';
import { bareOutcome, type Outcome } from '../../attempt/outcome.ts';
import type { RouteChoice } from '../../attempt/route.ts';
import type { Core } from '../../core.ts';
import { stateKey } from '../../database/state.ts';
import type { WriteRetrier } from '../../database/write-retrier.ts';
import { identify } from '../../links/identity.ts';
import type { Logger } from '../../utils/logger.ts';
import { timerDelay } from '../../utils/time.ts';
import { queueEntriesAhead } from '../intake/expand.ts';
import { applyOutcome } from '../outcomes/apply-outcome.ts';
import { recordHealth } from '../outcomes/site-effects.ts';
import { wakeRemaining } from '../outcomes/wake-tasks.ts';
import { retryFixedSites } from '../outcomes/ytdlp-news.ts';
import { keepsStaging, type Task } from '../tasks/task.ts';
import { beginUpgrade } from '../upgrades/begin-upgrade.ts';
import { abandonUpgrade } from '../upgrades/complete-upgrade.ts';
import { exchangeFiles } from '../upgrades/exchange-files.ts';
import { attemptFor, keyPrefix, optionsOf } from './attempts.ts';
import { correctFutureWaits } from './clock-correction.ts';
import { logOutcome } from './log-outcome.ts';
import { type Lookup, Lookups } from './lookups.ts';
import { FLEET, type Owner } from './owners.ts';
import { needsStaging, recover } from './recovery.ts';
import { RunningAttempts } from './running-attempts.ts';
import type { Scope } from './scheduler.ts';
import { Scheduler } from './scheduler.ts';

// For what no event announces: freed disk space, a dead process, a new cookie file.
const PERIODIC_CHECK_SECONDS = 2;
const MIN_WAIT_SECONDS = 0.005;

const LAST_TEST_WRITE = stateKey<number>('written');

export interface DispatcherOptions {
  core: Core;
  executor: Executor;
  owner: Owner;
  writes: WriteRetrier;
  log: Logger;
  /** Runs in each periodic check, before tasks are claimed. */
  onPeriodicCheck(): void;
  scope: Scope;
  /** What a task's video must pass after extraction. */
  filtersFor?(task: Task): Filters | undefined;
}

/** Keeps the executor's slots filled from the queue, and stores what comes back. */
export class Dispatcher extends EventEmitter<{ outcome: [task: Task, outcome: Outcome, seconds: number] }> {
  private readonly scheduler: Scheduler;
  private readonly running: RunningAttempts;
  private readonly lookups: Lookups;
  private readonly closing = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private checkedAt = -Infinity;
  private idleWait: { seconds: number; resolve(): void } | undefined;
  private waking = false;
  private unlisten: (() => void) | undefined;

  constructor(private readonly options: DispatcherOptions) {
    super();
    this.scheduler = new Scheduler(options.core, options.executor.remote ? FLEET : options.owner.name, options.scope);
    this.running = new RunningAttempts(options);
    this.lookups = new Lookups(this.scheduler, options.core.clock);
  }

  get busy(): number {
    return this.running.size;
  }

  start(): void {
    this.unlisten = this.options.core.changes.listen(() => this.wake());
    this.options.executor.onCapacity(() => {
      this.checkedAt = -Infinity;
      this.wake();
    });
    this.dispatch();
  }

  /** Looks at a link without downloading it, ahead of the queue but within its site's limits. */
  lookUp(job: 'list' | 'formats', url: string, bounds?: ListingBounds, choice?: RouteChoice): Promise<Outcome> {
    const { core } = this.options;
    const key = `${keyPrefix(core)}${job}_${randomBytes(6).toString('hex')}`;
    const attempt: Attempt = {
      key,
      turn: 1,
      job,
      url,
      site: identify(url).site,
      mode: {},
      position: {},
      options: optionsOf(core),
      ...bounds,
    };
    if (this.closing.signal.aborted) return Promise.resolve(bareOutcome({ kind: 'interrupted' }));
    this.wake();
    return new Promise((resolve) => this.lookups.add({ attempt, choice, resolve }));
  }

  /** Resolves once none of its tasks runs, in any process, and none can start within that many seconds. */
  whenIdleFor(seconds: number): Promise<void> {
    this.wake();
    return new Promise((resolve) => {
      this.idleWait = { seconds, resolve };
    });
  }

  /** Ends the running attempts and puts their tasks back, with no attempt spent. */
  async close(): Promise<void> {
    this.closing.abort();
    clearTimeout(this.timer);
    this.unlisten?.();
    this.lookups.endWaiting(bareOutcome({ kind: 'interrupted' }));
    await this.running.close();
  }

  private wake(): void {
    if (this.waking) return;
    this.waking = true;
    setImmediate(() => {
      this.waking = false;
      this.dispatch();
    });
  }

  private dispatch(): void {
    if (this.closing.signal.aborted) return;
    const { core, writes } = this.options;
    let wakeAt = Infinity;
    writes.tryOnce(() => {
      this.running.applyCancels();
      if (this.secondsToPeriodicCheck() <= 0) this.periodicCheck();
      wakeAt = Math.min(this.startLookups(), this.fill());
      this.reportIdle();
    });
    clearTimeout(this.timer);
    const seconds = Math.min(wakeAt - core.clock(), this.secondsToPeriodicCheck());
    this.timer = setTimeout(() => this.dispatch(), timerDelay(Math.max(seconds, MIN_WAIT_SECONDS)));
  }

  /** A check is also due when the clock has been set back. */
  private secondsToPeriodicCheck(): number {
    return PERIODIC_CHECK_SECONDS - Math.abs(this.options.core.clock() - this.checkedAt);
  }

  private periodicCheck(): void {
    const { core, executor, owner, onPeriodicCheck, writes } = this.options;
    this.checkedAt = core.clock();
    if (writes.problem) writes.recheck(() => core.state.set(LAST_TEST_WRITE, core.clock()));
    const isCorrected = correctFutureWaits(core);
    const areAllWoken = wakeRemaining(core);
    if (!isCorrected || !areAllWoken) this.checkedAt = -Infinity;
    onPeriodicCheck();
    if (!retryFixedSites(core)) this.checkedAt = -Infinity;
    core.tasks.backfillIdentity();
    for (const task of core.queries.processing()) {
      if (this.running.has(keyPrefix(core) + task.id)) continue;
      if (task.owner === FLEET && executor.remote) this.launch(task);
      else {
        const recovered = recover(core, task, owner, this.options.scope === 'all');
        if (recovered) this.announce(recovered, bareOutcome({ kind: 'crashed' }), 0);
      }
    }
    executor
      .sweep(keyPrefix(core), (key) => this.running.has(key) || needsStaging(core, key, owner))
      .catch((error) => writes.logError(error));
  }

  /** Returns when the next lookup is due. */
  private startLookups(): number {
    return this.options.executor.capacity() > 0
      ? this.lookups.startDue((lookup) => this.launchLookup(lookup))
      : Infinity;
  }

  /** Returns when the next task is due; Infinity when only an event can make one so. */
  private fill(): number {
    const [running, slots] = [this.running.taskCount, this.options.executor.capacity()];
    if (!this.scheduler.hasRoom(running, slots)) return Infinity;
    const free = Math.max(slots - running, 1);
    const { tasks, wakeAt } = this.scheduler.claimMany(free);
    for (const task of tasks) this.launch(task);
    return tasks.length < free ? wakeAt : Infinity;
  }

  private reportIdle(): void {
    const { core, executor } = this.options;
    if (!this.idleWait || this.running.size > 0) return;
    const activityAt = executor.capacity() > 0 ? this.scheduler.nextActivityAt() : Infinity;
    if (activityAt - core.clock() > this.idleWait.seconds) this.idleWait.resolve();
  }

  private launch(task: Task): void {
    const { core, executor, writes } = this.options;
    const upgrade = task.upgradeOf === null ? undefined : beginUpgrade(core, task.upgradeOf);
    if (typeof upgrade === 'string') return void this.endWithoutAttempt(task, upgrade);
    const attempt = { ...attemptFor(core, task, this.options.filtersFor?.(task)), upgrade };
    this.running.start(attempt, task, async (reported, signal) => {
      // The attempt goes on elsewhere, and the next start picks it up again.
      if (executor.remote && reported.kind === 'interrupted' && signal.reason === 'shutdown') return;
      const untilStored = <T>(write: () => T | Promise<T>): Promise<T> =>
        writes.untilStored(write, this.closing.signal);
      const outcome = upgrade ? await untilStored(() => exchangeFiles(core, task, reported)) : reported;
      const begun = outcome.kind === 'entries' ? await queueEntriesAhead(core, task, outcome, untilStored) : undefined;
      const updated = await untilStored(() => applyOutcome(core, task, outcome, begun));
      if (updated) this.announce(updated, outcome, core.clock() - task.updatedAt);
      this.running.release(attempt, !updated || !keepsStaging(updated));
    });
  }

  /** If the write fails, the next periodic check finds the task without an attempt. */
  private endWithoutAttempt(task: Task, reason: string): void {
    const { core, writes } = this.options;
    writes.tryOnce(() => abandonUpgrade(core, task, reason));
    core.changes.notifyAll();
  }

  private launchLookup(lookup: Lookup): void {
    const { core, writes } = this.options;
    const { attempt, choice = {} } = lookup;
    const finish = async (outcome: Outcome): Promise<void> => {
      const { url, site } = attempt;
      const ended = { id: 0, url, site, retryState: choice, startedAt: this.lookups.end(lookup) };
      writes.tryOnce(() => core.db.transaction(() => recordHealth(core, ended, outcome)));
      lookup.resolve(outcome);
      this.running.release(attempt, true);
    };
    this.running.start(attempt, undefined, finish, choice);
  }

  private announce(task: Task, outcome: Outcome, seconds: number): void {
    logOutcome(this.options.log, task, outcome);
    this.emit('outcome', task, outcome, seconds);
  }
}
