import type { Database } from '../../database/database.ts';
import type { Invalid } from '../../links/validate.ts';
import type { Clock } from '../../utils/time.ts';
import { type Counts, STATUSES, type Status } from './task.ts';

/** Where in Telegram a request came from. */
export interface Origin {
  chatId: number;
  threadId?: number | null;
  replyTo?: number | null;
}

/** What became of the links of a request. */
export interface Receipt {
  queued: number;
  duplicates: number;
  invalid: number;
  firstInvalid: Invalid[];
  /** Duplicates known only from an imported archive, which have no task to point at. */
  archived: { url: string; mode: string }[];
  /** Remarks from expanding its collections. */
  notes: string[];
}

export interface Batch extends Counts {
  id: number;
  chatId: number | null;
  threadId: number | null;
  replyTo: number | null;
  label: string | null;
  createdAt: number;
  state: 'reading' | 'open' | 'closed';
  cardId: number | null;
  receipt: Receipt;
}

export type Role = 'own' | 'duplicate' | 'collection';

export const emptyReceipt = (): Receipt => ({
  queued: 0,
  duplicates: 0,
  invalid: 0,
  firstInvalid: [],
  archived: [],
  notes: [],
});

export const sizeOf = (batch: Counts): number => STATUSES.reduce((sum, status) => sum + batch[status], 0);

export const isOver = (batch: Batch): boolean => batch.state !== 'reading' && batch.pending + batch.processing === 0;

const COLUMNS = `id, chat_id AS chatId, thread_id AS threadId, reply_to AS replyTo, label, created_at AS createdAt, state,
  card_id AS cardId, receipt, ${STATUSES.join(', ')}`;

/** Requests and their tasks. A trigger keeps the counts as tasks change status. */
export class BatchStore {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  create(origin?: Origin, label?: string, state: Batch['state'] = 'open'): number {
    const sql =
      'INSERT INTO batches (chat_id, thread_id, reply_to, label, created_at, state, receipt) VALUES (?, ?, ?, ?, ?, ?, ?)';
    return this.db.insert(
      sql,
      origin?.chatId,
      origin?.threadId,
      origin?.replyTo,
      label,
      this.clock(),
      state,
      JSON.stringify(emptyReceipt()),
    );
  }

  get(id: number): Batch | undefined {
    return this.select('WHERE id = ?', id)[0];
  }

  /** Those whose end has not been told in their chat. */
  unclosed(): Batch[] {
    return this.select(`INDEXED BY batches_unclosed WHERE state <> 'closed' AND chat_id IS NOT NULL ORDER BY id`);
  }

  owning(taskId: number): Batch[] {
    return this.select(`WHERE id IN (SELECT batch_id FROM batch_tasks WHERE task_id = ? AND role = 'own')`, taskId);
  }

  join(id: number, role: Role, taskIds: number[]): void {
    if (taskIds.length === 0) return;
    const added = this.db.all<{ id: number }>(
      `INSERT INTO batch_tasks SELECT @id, value, @role FROM json_each(@taskIds) WHERE true
       ON CONFLICT DO UPDATE SET role = 'own' WHERE role = 'duplicate' AND excluded.role = 'own' RETURNING task_id AS id`,
      { id, role, taskIds: JSON.stringify(taskIds) },
    );
    if (role !== 'own') return;
    const sql =
      'SELECT status, count(*) AS count FROM json_each(?) CROSS JOIN tasks ON tasks.id = value GROUP BY status';
    for (const { status, count } of this.db.all<{ status: Status; count: number }>(
      sql,
      JSON.stringify(added.map((row) => row.id)),
    )) {
      if (STATUSES.includes(status))
        this.db.run(`UPDATE batches SET ${status} = ${status} + ? WHERE id = ?`, count, id);
    }
  }

  /** A completed collection gives way to its entries. */
  markAsCollection(id: number, taskId: number): void {
    this.db.run(`UPDATE batch_tasks SET role = 'collection' WHERE batch_id = ? AND task_id = ?`, id, taskId);
    this.db.run('UPDATE batches SET completed = completed - 1 WHERE id = ?', id);
  }

  /** `repeats` are its own tasks that turned out to be duplicates. */
  forgetDuplicates(id: number, repeats: number[]): void {
    const sql = `DELETE FROM batch_tasks WHERE batch_id = ? AND (role = 'duplicate' OR task_id IN (SELECT value FROM json_each(?)))`;
    this.db.run(sql, id, JSON.stringify(repeats));
  }

  amendReceipt(id: number, change: (receipt: Receipt) => Receipt): void {
    const batch = this.get(id);
    if (batch) this.db.run('UPDATE batches SET receipt = ? WHERE id = ?', JSON.stringify(change(batch.receipt)), id);
  }

  nameIfUnnamed(id: number, label: string): void {
    this.db.run('UPDATE batches SET label = coalesce(label, ?) WHERE id = ?', label, id);
  }

  setState(id: number, state: Batch['state']): void {
    this.db.run('UPDATE batches SET state = ? WHERE id = ?', state, id);
  }

  /** Ends the reading of one list, or of all. */
  stopReading(id?: number): number {
    return this.db.run(
      `UPDATE batches INDEXED BY batches_unclosed SET state = 'open' WHERE state <> 'closed' AND state = 'reading' AND id = coalesce(?, id)`,
      id,
    );
  }

  setCard(id: number, cardId: number | null): void {
    this.db.run('UPDATE batches SET card_id = ? WHERE id = ?', cardId, id);
  }

  remove(id: number): void {
    this.db.run('DELETE FROM batches WHERE id = ?', id);
  }

  prune(before: number): void {
    this.db.run(`DELETE FROM batches WHERE created_at < ? AND (state = 'closed' OR chat_id IS NULL)`, before);
  }

  private select(rest: string, ...parameters: number[]): Batch[] {
    const rows = this.db.all<Omit<Batch, 'receipt'> & { receipt: string }>(
      `SELECT ${COLUMNS} FROM batches ${rest}`,
      ...parameters,
    );
    return rows.map((row) => ({ ...row, receipt: JSON.parse(row.receipt) as Receipt }));
  }
}
