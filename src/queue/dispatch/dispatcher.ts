import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { type Attempt, bareOutcome, type EndReason, type Executor, type Outcome } from '../../attempt/attempt.ts';
import type { Queue } from '../../core.ts';
import type { Persistence } from '../../database/write-retrier.ts';
import { identify } from '../../links/identity.ts';
import type { Logger } from '../../utils/logger.ts';
import { timerDelay } from '../../utils/time.ts';
import { observe, settle } from '../outcomes/apply-outcome.ts';
import { isUnfinished, type Task } from '../tasks/task.ts';
import { attemptFor, keyPrefix, optionsOf } from './attempts.ts';
import { hooksFor } from './hooks.ts';
import { FLEET, type Owner } from './owners.ts';
import { needsStaging, recover } from './recovery.ts';
import { Scheduler } from './scheduler.ts';

// For what no event announces: freed disk space, a dead process, a new cookie file.
const BEAT_SECONDS = 2;

export interface PoolParts {
  queue: Queue;
  executor: Executor;
  owner: Owner;
  persistence: Persistence;
  log: Logger;
  /** Runs on each beat, before tasks are claimed. */
  onBeat(): void;
  /** Run only the tasks of this batch; 0 for none, when the pool is there only to be asked. */
  batch?: number;
}

interface Running {
  task: Task | undefined;
  end: AbortController;
  stop: AbortController;
  done: Promise<void>;
}

interface Errand {
  attempt: Attempt;
  resolve(outcome: Outcome): void;
}

/** Keeps the executor's slots filled from the queue, and stores what comes back. */
export class WorkerPool extends EventEmitter<{ settled: [task: Task, outcome: Outcome, seconds: number] }> {
  /** When the next task is due; Infinity when none is, or only an event can make one so. */
  wakeAt = 0;
  private readonly scheduler: Scheduler;
  private readonly running = new Map<string, Running>();
  private readonly errands: Errand[] = [];
  private readonly releasing = new Set<Promise<void>>();
  private readonly closing = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private beatAt = 0;
  private waking = false;
  private unlisten: (() => void) | undefined;

  constructor(private readonly parts: PoolParts) {
    super();
    this.scheduler = new Scheduler(parts.queue, parts.executor.remote ? FLEET : parts.owner.name, parts.batch);
  }

  get busy(): number {
    return this.running.size;
  }

  start(): void {
    this.unlisten = this.parts.queue.bell.listen(() => this.wake());
    this.parts.executor.onCapacity(() => {
      this.beatAt = 0;
      this.wake();
    });
    this.pump();
  }

  /** Looks at a link without downloading it, ahead of the queue but within its site's limits. */
  ask(job: 'list' | 'formats', url: string): Promise<Outcome> {
    const { queue } = this.parts;
    const key = `${keyPrefix(queue)}${job}_${randomBytes(6).toString('hex')}`;
    const attempt: Attempt = {
      key,
      turn: 1,
      job,
      url,
      site: identify(url).site,
      mode: {},
      place: {},
      options: optionsOf(queue),
    };
    if (this.closing.signal.aborted) return Promise.resolve(bareOutcome({ kind: 'interrupted' }));
    this.wake();
    return new Promise((resolve) => this.errands.push({ attempt, resolve }));
  }

  /** Ends the running attempts and puts their tasks back, with no attempt spent. */
  async close(): Promise<void> {
    this.closing.abort();
    clearTimeout(this.timer);
    this.unlisten?.();
    for (const { resolve } of this.errands.splice(0)) resolve(bareOutcome({ kind: 'interrupted' }));
    for (const { end } of this.running.values()) end.abort('shutdown' satisfies EndReason);
    await Promise.all([...this.running.values()].map(({ done }) => done));
    await Promise.all([...this.releasing, this.parts.executor.close()]);
  }

  private wake(): void {
    if (this.waking) return;
    this.waking = true;
    setImmediate(() => {
      this.waking = false;
      this.pump();
    });
  }

  private pump(): void {
    if (this.closing.signal.aborted) return;
    const { queue, persistence } = this.parts;
    let errandAt = Infinity;
    persistence.attempt(() => {
      this.obeyAdmins();
      if (queue.clock() >= this.beatAt) this.beat();
      errandAt = this.startErrands();
      this.fill();
    });
    clearTimeout(this.timer);
    const next = Math.min(
      ...[this.wakeAt, errandAt, this.beatAt].filter((at) => at > queue.clock() - 0.05),
      queue.clock() + BEAT_SECONDS,
    );
    this.timer = setTimeout(() => this.pump(), timerDelay(next - queue.clock()));
  }

  private beat(): void {
    const { queue, executor, owner, onBeat, persistence } = this.parts;
    this.beatAt = queue.clock() + BEAT_SECONDS;
    if (persistence.trouble) persistence.recheck(() => queue.state.set('written', queue.clock()));
    onBeat();
    queue.tasks.identifyNewcomers();
    for (const task of queue.find.processing()) {
      if (this.running.has(keyPrefix(queue) + task.id)) continue;
      if (task.owner === FLEET && executor.remote) this.launch(task);
      else {
        const recovered = recover(queue, task, owner, this.parts.batch === undefined);
        if (recovered) this.announce(recovered, bareOutcome({ kind: 'crashed' }), 0);
      }
    }
    executor
      .sweep(keyPrefix(queue), (key) => this.running.has(key) || needsStaging(queue, key, owner))
      .catch((error) => persistence.report(error));
  }

  /** Cancels and stops are rows, so they work from any process and survive a restart. */
  private obeyAdmins(): void {
    for (const { task, end, stop } of this.running.values()) {
      const now = task && this.parts.queue.tasks.standing(task);
      if (now === 'lost') end.abort('cancel' satisfies EndReason);
      if (now === 'stop') stop.abort();
    }
  }

  private hasRoom(): boolean {
    return this.running.size < this.parts.executor.capacity();
  }

  private startErrands(): number {
    let soonest = Infinity;
    for (const errand of [...this.errands]) {
      const at = this.scheduler.opensAt(errand.attempt.site);
      // It may take one slot more than there are, so that a probe does not wait behind hours of downloads.
      const room = this.parts.executor.capacity() > 0 && (this.scheduler.errands.length === 0 || this.hasRoom());
      if (at > this.parts.queue.clock()) soonest = Math.min(soonest, at);
      else if (room) this.launchErrand(errand);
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
    const { queue, executor, persistence } = this.parts;
    const attempt = attemptFor(queue, task);
    this.run(attempt, task, async (outcome, { end }) => {
      // The attempt goes on elsewhere, and the next start picks it up again.
      if (executor.remote && outcome.kind === 'interrupted' && end.signal.reason === 'shutdown') return;
      const settled = await persistence.insist(() => settle(queue, task, outcome), this.closing.signal);
      if (settled) this.announce(settled, outcome, queue.clock() - task.updatedAt);
      this.release(attempt, !settled || !isUnfinished(settled));
    });
  }

  private launchErrand(errand: Errand): void {
    const { queue, persistence } = this.parts;
    const { attempt } = errand;
    this.scheduler.noteStart(attempt.site);
    this.errands.splice(this.errands.indexOf(errand), 1);
    this.scheduler.errands.push(attempt.site);
    this.run(attempt, undefined, async (outcome) => {
      this.scheduler.errands.splice(this.scheduler.errands.indexOf(attempt.site), 1);
      persistence.attempt(() =>
        queue.db.transaction(() => observe(queue, { id: 0, site: attempt.site, memory: {} }, outcome)),
      );
      errand.resolve(outcome);
      this.release(attempt, true);
    });
  }

  private run(
    attempt: Attempt,
    task: Task | undefined,
    finish: (outcome: Outcome, running: Running) => Promise<void>,
  ): void {
    const running: Running = { task, end: new AbortController(), stop: new AbortController(), done: Promise.resolve() };
    const { queue, executor, persistence } = this.parts;
    const hooks = hooksFor(queue, persistence, attempt.site, task, {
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
      .catch((error) => persistence.report(error))
      .finally(() => {
        if (this.running.get(attempt.key) === running) this.running.delete(attempt.key);
        queue.bell.ringHere();
      });
  }

  /** Cleaning up holds no slot. */
  private release(attempt: Attempt, ended: boolean): void {
    const releasing = this.parts.executor.release(attempt, ended).finally(() => this.releasing.delete(releasing));
    this.releasing.add(releasing);
  }

  private announce(task: Task, outcome: Outcome, seconds: number): void {
    const fields = { task: task.id, url: task.url, worker: outcome.worker || undefined };
    if (task.status === 'completed')
      this.parts.log.info(
        { ...fields, file: task.files[0]?.path },
        task.kind === 'collection' ? 'Expanded' : 'Completed',
      );
    else if (outcome.kind === 'failed' || task.status === 'failed') {
      this.parts.log[task.status === 'failed' ? 'warn' : 'info'](
        { ...fields, class: task.error?.class, error: task.error?.message },
        task.status === 'failed' ? 'Failed' : 'Will try again',
      );
    }
    this.emit('settled', task, outcome, seconds);
  }
}
