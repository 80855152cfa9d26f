import type { Database } from '../database/database.ts';

export interface SameVideo {
  id: number;
  variant: string;
}

const SAME_LINK = 'other.url_hash = task.url_hash';
const SAME_VIDEO_ID = 'other.video_id = task.video_id';

/** Finds a task's video in any mode: by the site's id for it, where extraction gave one, and by its link. */
export class CopyStore {
  constructor(private readonly db: Database) {}

  items(taskId: number, archiveId: string): SameVideo[] {
    const byLink = (condition: string): string =>
      `SELECT other.id, other.variant FROM tasks AS task CROSS JOIN items AS other ON ${condition}
       WHERE task.id = @taskId AND other.entry_key = task.part`;
    // One link can stand for another video each day, so it counts only when the site gives no id.
    const sql = archiveId
      ? 'SELECT id, variant FROM items WHERE archive_id = @archiveId'
      : `${byLink(SAME_LINK)} UNION ${byLink(SAME_VIDEO_ID)}`;
    return this.db.all(sql, { taskId, archiveId });
  }

  /** The running tasks that go first: those that were admitted for the video, or else earlier ones with its link. */
  runningTasks(taskId: number, archiveId: string): SameVideo[] {
    const sql = archiveId
      ? `SELECT id, variant FROM tasks INDEXED BY tasks_by_archive
         WHERE archive_id = @archiveId AND status = 'processing' AND id <> @taskId`
      : `SELECT other.id, other.variant FROM tasks AS task CROSS JOIN tasks AS other INDEXED BY tasks_by_hash ON ${SAME_LINK}
         WHERE task.id = @taskId AND other.part = task.part AND other.status = 'processing' AND other.id < task.id`;
    return this.db.all(sql, { taskId, archiveId });
  }
}
