import type { Attempt } from '../../attempt/attempt.ts';
import type { EndReason, Executor } from '../../attempt/executor.ts';
import type { Outcome } from '../../attempt/outcome.ts';
import type { RouteChoice } from '../../attempt/route.ts';
import type { Core } from '../../core.ts';
import type { WriteRetrier } from '../../database/write-retrier.ts';
import type { Task } from '../tasks/task.ts';
import { hooksFor } from './hooks.ts';
import { ProgressWriter } from './progress-writer.ts';

interface Running {
  task: Task | undefined;
  end: AbortController;
  stop: AbortController;
  done: Promise<void>;
}

/** The attempts that an executor has been given, by their keys, from their start until their outcomes are stored. */
export class RunningAttempts {
  private readonly byKey = new Map<string, Running>();
  private readonly releasing = new Set<Promise<void>>();
  private readonly progress: ProgressWriter;

  constructor(private readonly options: { core: Core; executor: Executor; writes: WriteRetrier }) {
    this.progress = new ProgressWriter(options.core, options.writes);
  }

  get size(): number {
    return this.byKey.size;
  }

  /** Lookups are left out. */
  get taskCount(): number {
    return [...this.byKey.values()].filter(({ task }) => task).length;
  }

  has(key: string): boolean {
    return this.byKey.has(key);
  }

  /** `finish` gets the signal that ends the attempt. A lookup has no task. */
  start(
    attempt: Attempt,
    task: Task | undefined,
    finish: (outcome: Outcome, signal: AbortSignal) => Promise<void>,
    choice?: RouteChoice,
  ): void {
    const running: Running = { task, end: new AbortController(), stop: new AbortController(), done: Promise.resolve() };
    const { core, executor, writes } = this.options;
    const { signal } = running.end;
    const signals = { signal, stop: running.stop.signal };
    const hooks = hooksFor({ ...this.options, progress: this.progress }, attempt.site, task, signals, choice);
    // A task that was cancelled and retried at once must wait until its last attempt has left the folder.
    const previous = this.byKey.get(attempt.key);
    previous?.end.abort('cancel' satisfies EndReason);
    this.byKey.set(attempt.key, running);
    running.done = Promise.resolve(previous?.done)
      .then(() => executor.run(attempt, hooks))
      .then((outcome) => finish(outcome, signal))
      .catch((error) => writes.logError(error))
      .finally(() => {
        if (this.byKey.get(attempt.key) === running) this.byKey.delete(attempt.key);
        core.changes.notifyLocal();
      });
  }

  /** Cancels and stops are rows, so they work from any process and survive a restart. */
  applyCancels(): void {
    if (this.byKey.size === 0) return;
    const claimStatusOf = this.options.core.tasks.readClaims();
    for (const { task, end, stop } of this.byKey.values()) {
      const claim = task && claimStatusOf(task);
      if (claim === 'lost') end.abort('cancel' satisfies EndReason);
      if (claim === 'stop') stop.abort();
    }
  }

  /** Cleaning up holds no slot. */
  release(attempt: Attempt, ended: boolean): void {
    const releasing = this.options.executor.release(attempt, ended).finally(() => this.releasing.delete(releasing));
    this.releasing.add(releasing);
  }

  /** Ends every attempt, and then the executor. */
  async close(): Promise<void> {
    for (const { end } of this.byKey.values()) end.abort('shutdown' satisfies EndReason);
    await Promise.all([...this.byKey.values()].map(({ done }) => done));
    await Promise.all([...this.releasing, this.options.executor.close()]);
  }
}
