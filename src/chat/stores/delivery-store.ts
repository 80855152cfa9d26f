import type { Origin } from '../../bot-api/origin.ts';
import type { Database } from '../../database/database.ts';
import type { Part } from '../../media/parts.ts';
import type { Task } from '../../queue/tasks/task.ts';

/** A chat that is to get an item's files. */
export interface Recipient extends Origin {
  inParts?: boolean;
}

/** The files that one machine sends to one chat, which go one at a time. `worker` is empty for this machine. */
export interface Lane {
  chatId: number;
  worker: string;
}

/** Why a delivery waits for a button. With `forbidden`, the chat allows no files of its kind. */
export type Pause = 'stopped' | 'failed' | 'forbidden';

/** The files of one item that are owed to one chat. The table's migration describes the fields. */
export interface Delivery extends Origin, Lane {
  id: number;
  itemId: number;
  inParts: 0 | 1;
  album: string | null;
  albumTitle: string | null;
  resumptions: number;
  results: (boolean | null)[];
  parts: Part[] | null;
  waitsSince: number | null;
  snapshot: Pick<Task, 'title' | 'worker' | 'files'> | null;
}

type Row = Omit<Delivery, 'results' | 'parts' | 'snapshot'> & Record<'results' | 'parts' | 'snapshot', string | null>;

const COLUMNS = `id, item_id AS itemId, chat_id AS chatId, thread_id AS threadId, reply_to AS replyTo, in_parts AS inParts,
  album, album_title AS albumTitle, worker, resumptions, results, parts, waits_since AS waitsSince, snapshot`;
const IN_LANE = 'chat_id = @chatId AND worker = @worker';
const RESUME = `paused = NULL, results = replace(results, 'false', 'null'),
  resumptions = resumptions + (coalesce(paused, 'stopped') <> 'stopped')`;
const END_WAIT = 'waits_for = NULL, waits_since = NULL, retry_at = NULL';

/** Files that are to be sent to chats. A trigger makes a delivery ready when its task completes. */
export class DeliveryStore {
  constructor(private readonly db: Database) {}

  /** The id is that of a task, which may be unfinished, or of an item. */
  addRecipient(id: number, { chatId, threadId, replyTo, inParts }: Recipient): void {
    const sql = 'INSERT INTO new_deliveries (source_id, chat_id, thread_id, reply_to, in_parts) VALUES (?, ?, ?, ?, ?)';
    this.db.run(sql, id, chatId, threadId, replyTo, Number(!!inParts));
  }

  isPending(itemId: number, chatId: number): boolean {
    const sql = 'SELECT 1 FROM deliveries WHERE item_id = ? AND chat_id = ? AND paused IS NULL';
    return !!this.db.get(sql, itemId, chatId);
  }

  /** Those that have due deliveries. */
  lanes(): Lane[] {
    return this.db.all('SELECT DISTINCT chat_id AS chatId, worker FROM due_deliveries');
  }

  next({ chatId, worker }: Lane, now: number): Delivery | undefined {
    // A wait never lasts a minute, so a longer one means that the clock was set back.
    const mayGo = 'NOT waits_for_album AND (retry_at IS NULL OR retry_at NOT BETWEEN @now + 0.001 AND @now + 60)';
    const source = `due_deliveries WHERE ${IN_LANE} AND ${mayGo} ORDER BY rank, id LIMIT 1`;
    return this.select(source, { chatId, worker, now })[0];
  }

  get(id: number): Delivery | undefined {
    return this.select('deliveries WHERE id = @id', { id })[0];
  }

  isDue(id: number): boolean {
    return !!this.db.get('SELECT 1 FROM due_deliveries WHERE id = ?', id);
  }

  /** The delivery, and those that follow it in its album. */
  inAlbum({ id, chatId, threadId, worker, album }: Delivery, limit: number): Delivery[] {
    const source = `due_deliveries WHERE ${IN_LANE} AND thread_id IS @threadId AND album = @album
      ORDER BY id <> @id, id LIMIT @limit`;
    return this.select(source, { id, chatId, threadId, worker, album, limit });
  }

  leaveAlbum(id: number): void {
    this.db.run('UPDATE deliveries SET album = NULL WHERE id = ?', id);
  }

  setParts(id: number, parts: Part[]): void {
    this.db.run('UPDATE deliveries SET parts = ? WHERE id = ?', JSON.stringify(parts), id);
  }

  /** Stores what became of one of its files or parts. */
  setResult(id: number, index: number, isSettled: boolean): void {
    const sql = `UPDATE deliveries SET results = json_set(results, ?, json(?)), ${END_WAIT} WHERE id = ?`;
    this.db.run(sql, `$[${index}]`, String(isSettled), id);
  }

  /** With `isShared`, the others of its lane that wait for the same thing need no try of their own. */
  postpone(delivery: Delivery, wait: { reason: string; isShared: boolean; now: number; until: number }): void {
    const { id, chatId, worker } = delivery;
    const { reason, now, until } = wait;
    const sql =
      'UPDATE deliveries SET waits_for = ?, waits_since = coalesce(waits_since, ?), retry_at = ? WHERE id = ?';
    this.db.run(sql, reason, now, until, id);
    if (!wait.isShared) return;
    const others = `SELECT id FROM due_deliveries WHERE ${IN_LANE} AND waits_for = @reason`;
    this.db.run(`UPDATE deliveries SET retry_at = @until WHERE id IN (${others})`, { chatId, worker, reason, until });
  }

  /** What it waited for is over, also for the others of its lane. */
  endWait({ id, chatId, worker, waitsSince }: Delivery): void {
    if (waitsSince === null) return;
    const sameWait = `SELECT id FROM due_deliveries WHERE ${IN_LANE} AND waits_for = (SELECT waits_for FROM deliveries WHERE id = @id)`;
    this.db.run(`UPDATE deliveries SET ${END_WAIT} WHERE id IN (${sameWait})`, { id, chatId, worker });
  }

  pause(id: number, pause: Pause): void {
    this.db.run(`UPDATE deliveries SET paused = ?, ${END_WAIT} WHERE id = ?`, pause, id);
  }

  /** Makes what failed due again, with the others that the same note stood for. False when nothing is missing. */
  resume(id: number, { chatId, replyTo }: Origin): boolean {
    const sql = `UPDATE deliveries SET ${RESUME}, reply_to = @replyTo WHERE chat_id = @chatId AND id IN (
      SELECT other.id FROM deliveries AS own CROSS JOIN deliveries AS other WHERE own.id = @id AND (other.id = own.id
        OR other.paused = own.paused AND (other.album = own.album OR own.paused = 'forbidden')))`;
    return this.db.run(sql, { id, chatId, replyTo }) > 0;
  }

  remove(id: number): void {
    this.db.run('DELETE FROM deliveries WHERE id = ?', id);
  }

  /** From now on, triggers make the batch's chat a recipient of each of its tasks. Returns how many files are to go. */
  sendBatch(batchId: number, replyTo?: Origin['replyTo']): number {
    // While some files are still owed, those that came must not come again.
    const missing = this.resumeBatch(batchId, replyTo);
    if (missing > 0) return missing;
    // The trigger acts when the flag is raised.
    for (const flag of [0, 1]) this.db.run('UPDATE batches SET send_all = ? WHERE id = ?', flag, batchId);
    return this.countOfBatch(batchId);
  }

  /** Makes those of its files due again that were stopped or have failed. Returns how many are to go. */
  resumeBatch(batchId: number, replyTo?: Origin['replyTo']): number {
    const sql = `UPDATE deliveries SET ${RESUME}, reply_to = coalesce(?, reply_to) WHERE batch_id = ? AND paused IS NOT NULL`;
    this.db.run(sql, replyTo, batchId);
    this.db.run('UPDATE batches SET sending_stopped = 0 WHERE id = ?', batchId);
    return this.countOfBatch(batchId);
  }

  makeAlbum(batchId: number, title: string | null): void {
    const sql = `UPDATE deliveries SET album = 'batch ' || batch_id, album_title = ? WHERE batch_id = ? AND results = '[]'`;
    this.db.run(sql, title, batchId);
  }

  /** Returns how many files are left. Those that were also asked for alone still go. */
  stopBatch(batchId: number): number {
    this.db.run('UPDATE batches SET sending_stopped = 1 WHERE id = ?', batchId);
    this.db.run(`UPDATE deliveries SET paused = 'stopped', ${END_WAIT} WHERE batch_id = ? AND paused IS NULL`, batchId);
    return this.countOfBatch(batchId);
  }

  /** The batches whose files are being sent to the chat. */
  batchesIn(chatId: number, limit: number): number[] {
    const sql = 'SELECT DISTINCT batch_id AS id FROM due_deliveries WHERE chat_id = ? AND batch_id IS NOT NULL LIMIT ?';
    return this.db.all<{ id: number }>(sql, chatId, limit).map(({ id }) => id);
  }

  /** Its files that have yet to go, those that are still being downloaded included. */
  private countOfBatch(batchId: number): number {
    const sql = `SELECT count(*) AS count FROM deliveries LEFT JOIN tasks ON tasks.id = item_id
      WHERE batch_id = ? AND (is_ready OR status IN ('pending', 'processing'))`;
    return this.db.get<{ count: number }>(sql, batchId)?.count ?? 0;
  }

  private select(source: string, parameters: Record<string, string | number | null | undefined>): Delivery[] {
    const parse = <T>(json: string | null): T => JSON.parse(json ?? 'null') as T;
    return this.db
      .all<Row>(`SELECT ${COLUMNS} FROM ${source}`, parameters)
      .map((row) => ({ ...row, results: parse(row.results), parts: parse(row.parts), snapshot: parse(row.snapshot) }));
  }
}
