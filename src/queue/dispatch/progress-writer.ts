import type { Progress } from '../../attempt/executor.ts';
import type { Core } from '../../core.ts';
import type { WriteRetrier } from '../../database/write-retrier.ts';
import type { Task } from '../tasks/task.ts';

/** Stores the progress that arrives together in one transaction, and only the latest of each task. */
export class ProgressWriter {
  private readonly unwritten = new Map<Task, Progress>();

  constructor(
    private readonly core: Core,
    private readonly writes: WriteRetrier,
  ) {}

  note(task: Task, progress: Progress): void {
    if (this.unwritten.size === 0) queueMicrotask(() => this.write());
    this.unwritten.set(task, { ...progress, title: progress.title ?? this.unwritten.get(task)?.title });
  }

  private write(): void {
    const { db, tasks, changes } = this.core;
    const writeAll = (): void => {
      for (const [task, progress] of this.unwritten) tasks.noteProgress(task, progress);
    };
    this.writes.tryOnce(() => db.unlessBusy(() => db.transaction(writeAll)));
    this.unwritten.clear();
    changes.notifyLocal();
  }
}
