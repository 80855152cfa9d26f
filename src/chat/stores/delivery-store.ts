import type { PlacedFile } from '../../attempt/outcome.ts';
import type { Origin } from '../../bot-api/origin.ts';
import type { Database } from '../../database/database.ts';
import type { Task } from '../../queue/tasks/task.ts';

/** A chat that is to get a task's files. */
export interface Recipient extends Origin {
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
  /** The batch of the post in whose album it goes. */
  album: number | null;
}

/** The deliveries of the batch `@batchId`, in the chat of its card. */
const OF_BATCH = '(task_id, chat_id) IN (SELECT task_id, chat_id FROM batch_deliveries WHERE batch_id = @batchId)';
const HAS_FILES = `files IS NOT NULL AND files <> '[]'`;

/** Files that are to be sent to chats. A trigger makes a delivery due when its task completes. */
export class DeliveryStore {
  constructor(private readonly db: Database) {}

  addRecipient(taskId: number, { chatId, threadId, replyTo, inParts }: Recipient): void {
    const sql =
      'INSERT OR IGNORE INTO deliveries (task_id, chat_id, thread_id, reply_to, in_parts) VALUES (?, ?, ?, ?, ?)';
    this.db.run(sql, taskId, chatId, threadId, replyTo, Number(!!inParts));
  }

  /** Makes the deliveries of a task that is already complete due. */
  markReady({ id, title, worker, files }: Pick<Task, 'id' | 'title' | 'worker' | 'files'>): void {
    this.db.run(
      'UPDATE deliveries SET title = ?, worker = ?, files = ? WHERE task_id = ?',
      title,
      worker,
      JSON.stringify(files),
      id,
    );
  }

  isPending(taskId: number, chatId: number): boolean {
    return !!this.db.get('SELECT 1 FROM deliveries WHERE task_id = ? AND chat_id = ?', taskId, chatId);
  }

  /** The oldest due delivery of each chat. */
  due(): Delivery[] {
    return this.select('WHERE id IN (SELECT min(id) FROM deliveries WHERE files IS NOT NULL GROUP BY chat_id)');
  }

  inAlbum(chatId: number, batchId: number, limit: number): Delivery[] {
    return this.select(
      'WHERE chat_id = ? AND album = ? AND files IS NOT NULL ORDER BY id LIMIT ?',
      chatId,
      batchId,
      limit,
    );
  }

  makeAlbum(batchId: number): void {
    const sql = `UPDATE deliveries SET album = @batchId WHERE ${OF_BATCH} AND ${HAS_FILES} AND NOT in_parts`;
    this.db.run(sql, { batchId });
  }

  leaveAlbum(id: number): void {
    this.db.run('UPDATE deliveries SET album = NULL WHERE id = ?', id);
  }

  /** How many of the batch's tasks have files that are due. */
  countOfBatch(batchId: number): number {
    const sql = `SELECT count(*) AS count FROM deliveries WHERE ${OF_BATCH} AND ${HAS_FILES}`;
    return this.db.get<{ count: number }>(sql, { batchId })?.count ?? 0;
  }

  removeOfBatch(batchId: number): number {
    return this.db.run(`DELETE FROM deliveries WHERE ${OF_BATCH}`, { batchId });
  }

  /** One more of its files or parts has gone. */
  advance(id: number): void {
    this.db.run('UPDATE deliveries SET sent = sent + 1 WHERE id = ?', id);
  }

  remove(id: number): void {
    this.db.run('DELETE FROM deliveries WHERE id = ?', id);
  }

  private select(rest: string, ...parameters: number[]): Delivery[] {
    const rows = this.db.all<Omit<Delivery, 'files'> & { files: string }>(
      `SELECT id, task_id AS taskId, chat_id AS chatId, thread_id AS threadId, reply_to AS replyTo, in_parts AS inParts,
         title, worker, files, sent, album FROM deliveries ${rest}`,
      ...parameters,
    );
    return rows.map((row) => ({ ...row, files: JSON.parse(row.files) as PlacedFile[] }));
  }
}
