import type { Database, StoredRow } from '../../database/database.ts';
import { raiseLastId } from '../../database/last-ids.ts';
import type { TaskStore } from './task-store.ts';

/** Tells the tasks of a restored backup what has happened since it was made. */
export class RestoredTaskStore {
  constructor(
    private readonly db: Database,
    private readonly tasks: TaskStore,
  ) {}

  markDownloaded(id: number, title: string | null): void {
    const task = this.tasks.get(id);
    if (task && task.status !== 'completed')
      this.tasks.complete(task, { title: title ?? undefined, worker: task.worker });
  }

  /** For a task whose finished download waits in staging, which the backup would have swept. */
  putBackUnplaced(row: StoredRow): void {
    this.db.insertStored('tasks', row);
    this.tasks.noteUnplacedFile(Number(row.id), String(row.unplaced_on));
  }

  /** Sees that no new task gets this id, or without one the next that is free. Returns the id. */
  reserveId(wanted?: number): number {
    const last = this.db.get<{ seq: number }>(`SELECT seq FROM sqlite_sequence WHERE name = 'tasks'`)?.seq ?? 0;
    const id = wanted ?? last + 1;
    raiseLastId({ name: 'tasks', seq: id }, (sql, lastId) => this.db.run(sql, lastId));
    return id;
  }
}
