import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Attempt } from '../../attempt/attempt.ts';
import type { EndReason, Executor } from '../../attempt/executor.ts';
import { bareOutcome, type Outcome } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { stateKey } from '../../database/state.ts';
import type { WriteRetrier } from '../../database/write-retrier.ts';
import { identify } from '../../links/identity.ts';
import type { Logger } from '../../utils/logger.ts';
import { timerDelay } from '../../utils/time.ts';
import { applyOutcome } from '../outcomes/apply-outcome.ts';
import { recordHealth } from '../outcomes/site-effects.ts';
import { keepsStaging, type Task } from '../tasks/task.ts';
import { attemptFor, keyPrefix, optionsOf } from './attempts.ts';
import { hooksFor } from './hooks.ts';
import { FLEET, type Owner } from './owners.ts';
import { needsStaging, recover } from './recovery.ts';
import type { Scope } from './scheduler.ts';
import { Scheduler } from './scheduler.ts';

// For what no event announces: freed disk space, a dead process, a new cookie file.
const PERIODIC_CHECK_SECONDS = 2;
// Lookups may run beyond the capacity, so that one waits neither behind hours of downloads nor behind a slow listing.
const EXTRA_LOOKUP_SLOTS = 4;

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
}

interface Running {
  task: Task | undefined;
  end: AbortController;
  stop: AbortController;
  done: Promise<void>;
}

interface Lookup {
  attempt: Attempt;
  resolve(outcome: Outcome): void;
}

/** Keeps the executor's slots filled from the queue, and stores what comes back. */
export class Dispatcher extends EventEmitter<{ outcome: [task: Task, outcome: Outcome, seconds: number] }> {
  /** When the next task is due; Infinity when none is, or only an event can make one so. */
  wakeAt = 0;
  private readonly scheduler: Scheduler;
  private readonly running = new Map<string, Running>();
  private readonly lookups: Lookup[] = [];
  private readonly releasing = new Set<Promise<void>>();
  private readonly closing = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private periodicCheckAt = 0;
  private waking = false;
  private unlisten: (() => void) | undefined;

  constructor(private readonly options: DispatcherOptions) {
    super();
    this.scheduler = new Scheduler(options.core, options.executor.remote ? FLEET : options.owner.name, options.scope);
  }

  get busy(): number {
    return this.running.size;
  }

  start(): void {
    this.unlisten = this.options.core.changes.listen(() => this.wake());
    this.options.executor.onCapacity(() => {
      this.periodicCheckAt = 0;
      this.wake();
    });
    this.dispatch();
  }

  /** Looks at a link without downloading it, ahead of the queue but within its site's limits. */
  lookUp(job: 'list' | 'formats', url: string, limit?: number): Promise<Outcome> {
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
      limit,
    };
    if (this.closing.signal.aborted) return Promise.resolve(bareOutcome({ kind: 'interrupted' }));
    this.wake();
    return new Promise((resolve) => this.lookups.push({ attempt, resolve }));
  }

  /** Ends the running attempts and puts their tasks back, with no attempt spent. */
  async close(): Promise<void> {
    this.closing.abort();
    clearTimeout(this.timer);
    this.unlisten?.();
    for (const { resolve } of this.lookups.splice(0)) resolve(bareOutcome({ kind: 'interrupted' }));
    for (const { end } of this.running.values()) end.abort('shutdown' satisfies EndReason);
    await Promise.all([...this.running.values()].map(({ done }) => done));
    await Promise.all([...this.releasing, this.options.executor.close()]);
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
    let lookupAt = Infinity;
    writes.tryOnce(() => {
      this.applyCancels();
      if (core.clock() >= this.periodicCheckAt) this.periodicCheck();
      lookupAt = this.startLookups();
      this.fill();
    });
    clearTimeout(this.timer);
    const next = Math.min(
      ...[this.wakeAt, lookupAt, this.periodicCheckAt].filter((at) => at > core.clock() - 0.05),
      core.clock() + PERIODIC_CHECK_SECONDS,
    );
    this.timer = setTimeout(() => this.dispatch(), timerDelay(next - core.clock()));
  }

  private periodicCheck(): void {
    const { core, executor, owner, onPeriodicCheck, writes } = this.options;
    this.periodicCheckAt = core.clock() + PERIODIC_CHECK_SECONDS;
    if (writes.problem) writes.recheck(() => core.state.set(LAST_TEST_WRITE, core.clock()));
    onPeriodicCheck();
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

  /** Cancels and stops are rows, so they work from any process and survive a restart. */
  private applyCancels(): void {
    for (const { task, end, stop } of this.running.values()) {
      const claim = task && this.options.core.tasks.claimStatus(task);
      if (claim === 'lost') end.abort('cancel' satisfies EndReason);
      if (claim === 'stop') stop.abort();
    }
  }

  private hasRoom(): boolean {
    return this.running.size < this.options.executor.capacity();
  }

  private startLookups(): number {
    let soonest = Infinity;
    for (const lookup of [...this.lookups]) {
      const at = this.scheduler.opensAt(lookup.attempt.site);
      const hasExtraSlot = this.scheduler.lookups.length < EXTRA_LOOKUP_SLOTS;
      const room = this.options.executor.capacity() > 0 && (hasExtraSlot || this.hasRoom());
      if (at > this.options.core.clock()) soonest = Math.min(soonest, at);
      else if (room) this.launchLookup(lookup);
    }
    return soonest;
  }

  private fill(): void {
    this.wakeAt = Infinity;
    while (this.hasRoom()) {
      const { task, wakeAt } = this.scheduler.claim();
      if (!task) {
        this.wakeAt = wakeAt;
        return;
      }
      this.launch(task);
    }
  }

  private launch(task: Task): void {
    const { core, executor, writes } = this.options;
    const attempt = attemptFor(core, task);
    this.run(attempt, task, async (outcome, { end }) => {
      // The attempt goes on elsewhere, and the next start picks it up again.
      if (executor.remote && outcome.kind === 'interrupted' && end.signal.reason === 'shutdown') return;
      const updated = await writes.untilStored(() => applyOutcome(core, task, outcome), this.closing.signal);
      if (updated) this.announce(updated, outcome, core.clock() - task.updatedAt);
      this.release(attempt, !updated || !keepsStaging(updated));
    });
  }

  private launchLookup(lookup: Lookup): void {
    const { core, writes } = this.options;
    const { attempt } = lookup;
    this.scheduler.noteStart(attempt.site);
    this.lookups.splice(this.lookups.indexOf(lookup), 1);
    this.scheduler.lookups.push(attempt.site);
    this.run(attempt, undefined, async (outcome) => {
      this.scheduler.lookups.splice(this.scheduler.lookups.indexOf(attempt.site), 1);
      writes.tryOnce(() =>
        core.db.transaction(() => recordHealth(core, { id: 0, site: attempt.site, retryState: {} }, outcome)),
      );
      lookup.resolve(outcome);
      this.release(attempt, true);
    });
  }

  private run(
    attempt: Attempt,
    task: Task | undefined,
    finish: (outcome: Outcome, running: Running) => Promise<void>,
  ): void {
    const running: Running = { task, end: new AbortController(), stop: new AbortController(), done: Promise.resolve() };
    const { core, executor, writes } = this.options;
    const hooks = hooksFor(core, writes, attempt.site, task, {
      signal: running.end.signal,
      stop: running.stop.signal,
    });
    // A task that was cancelled and retried at once must wait until its last attempt has left the folder.
    const previous = this.running.get(attempt.key);
    previous?.end.abort('cancel' satisfies EndReason);
    this.running.set(attempt.key, running);
    running.done = Promise.resolve(previous?.done)
      .then(() => executor.run(attempt, hooks))
      .then((outcome) => finish(outcome, running))
      .catch((error) => writes.logError(error))
      .finally(() => {
        if (this.running.get(attempt.key) === running) this.running.delete(attempt.key);
        core.changes.notifyLocal();
      });
  }

  /** Cleaning up holds no slot. */
  private release(attempt: Attempt, ended: boolean): void {
    const releasing = this.options.executor.release(attempt, ended).finally(() => this.releasing.delete(releasing));
    this.releasing.add(releasing);
  }

  private announce(task: Task, outcome: Outcome, seconds: number): void {
    const fields = { task: task.id, url: task.url, worker: outcome.worker || undefined };
    if (task.status === 'completed')
      this.options.log.info(
        { ...fields, file: task.files[0]?.path },
        task.kind === 'collection' ? 'Expanded' : 'Completed',
      );
    else if (outcome.kind === 'failed' || task.status === 'failed') {
      this.options.log[task.status === 'failed' ? 'warn' : 'info'](
        { ...fields, class: task.error?.class, error: task.error?.message },
        task.status === 'failed' ? 'Failed' : 'Will try again',
      );
    }
    this.emit('outcome', task, outcome, seconds);
  }
}
