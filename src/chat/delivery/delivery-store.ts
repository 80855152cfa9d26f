import type { PlacedFile } from '../../attempt/outcome.ts';
import type { Database } from '../../database/database.ts';
import type { Origin } from '../../queue/tasks/batch-store.ts';
import type { Task } from '../../queue/tasks/task.ts';

/** A chat's claim to a task's files. */
export interface Claim extends Origin {
  /** Whether the entries of a collection are owed too. */
  inherited?: boolean;
  inParts?: boolean;
}

export interface Delivery extends Origin {
  id: number;
  taskId: number;
  inParts: number;
  title: string | null;
  worker: string | null;
  files: PlacedFile[];
  /** How many of its files or parts have gone. */
  sent: number;
  tries: number;
}

/** Files owed to chats. */
export class DeliveryStore {
  constructor(private readonly db: Database) {}

  owe(taskId: number, claim: Claim): void {
    const sql =
      'INSERT OR IGNORE INTO deliveries (task_id, chat_id, thread_id, reply_to, inherited, in_parts) VALUES (?, ?, ?, ?, ?, ?)';
    this.db.run(
      sql,
      taskId,
      claim.chatId,
      claim.threadId,
      claim.replyTo,
      Number(!!claim.inherited),
      Number(!!claim.inParts),
    );
  }

  /** Makes the task's deliveries due, or drops them when it has no file. */
  fulfil({ id, title, worker, files }: Pick<Task, 'id' | 'title' | 'worker' | 'files'>): void {
    if (files.length === 0) this.db.run('DELETE FROM deliveries WHERE task_id = ?', id);
    else
      this.db.run(
        'UPDATE deliveries SET title = ?, worker = ?, files = ? WHERE task_id = ?',
        title,
        worker,
        JSON.stringify(files),
        id,
      );
  }

  inheritedFrom(taskId: number): Claim[] {
    const rows = this.db.all<Origin>(
      'SELECT chat_id AS chatId, thread_id AS threadId, reply_to AS replyTo FROM deliveries WHERE task_id = ? AND inherited',
      taskId,
    );
    return rows.map((origin) => ({ ...origin, inherited: true }));
  }

  isOwed(taskId: number, chatId: number): boolean {
    return !!this.db.get('SELECT 1 FROM deliveries WHERE task_id = ? AND chat_id = ?', taskId, chatId);
  }

  /** The oldest due delivery of each chat. */
  due(): Delivery[] {
    const rows = this.db.all<Omit<Delivery, 'files'> & { files: string }>(
      `SELECT id, task_id AS taskId, chat_id AS chatId, thread_id AS threadId, reply_to AS replyTo, in_parts AS inParts, title, worker, files, sent, tries
       FROM deliveries WHERE id IN (SELECT min(id) FROM deliveries WHERE files IS NOT NULL GROUP BY chat_id)`,
    );
    return rows.map((row) => ({ ...row, files: JSON.parse(row.files) as PlacedFile[] }));
  }

  advance({ id, sent, tries }: Delivery): void {
    this.db.run('UPDATE deliveries SET sent = ?, tries = ? WHERE id = ?', sent, tries, id);
  }

  remove(id: number): void {
    this.db.run('DELETE FROM deliveries WHERE id = ?', id);
  }
}
