import type { Database } from '../../database/database.ts';
import type { Clock } from '../../utils/time.ts';
import type { Batch, BatchRef, NewBatch, Role } from './batch.ts';
import type { Receipt } from './receipt.ts';
import { emptyReceipt } from './receipt.ts';
import { STATUSES, type Status } from './task.ts';

const COLUMNS = `id, source, label, created_at AS createdAt, state, receipt, ${STATUSES.join(', ')}`;

/** Requests and their tasks. A trigger keeps the counts as tasks change status. */
export class BatchStore {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  create({ source, label, state = 'open', subscriptionId }: NewBatch): BatchRef {
    const sql =
      'INSERT INTO batches (source, label, state, subscription_id, created_at, receipt) VALUES (?, ?, ?, ?, ?, ?)';
    const id = this.db.insert(sql, source, label, state, subscriptionId, this.clock(), JSON.stringify(emptyReceipt()));
    return { id, source };
  }

  get(id: number): Batch | undefined {
    return this.select('WHERE id = ?', id)[0];
  }

  owning(taskId: number): Batch[] {
    return this.select(`WHERE id IN (SELECT batch_id FROM batch_tasks WHERE task_id = ? AND role = 'own')`, taskId);
  }

  join(id: number, role: Role, taskIds: number[]): void {
    if (taskIds.length === 0) return;
    const added = this.db.all<{ id: number }>(
      `INSERT INTO batch_tasks (batch_id, task_id, role) SELECT @id, value, @role FROM json_each(@taskIds) WHERE true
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

  /** Adds duplicates whose tasks have been cleared. */
  joinItems(id: number, itemIds: number[]): void {
    if (itemIds.length === 0) return;
    const sql = 'INSERT OR IGNORE INTO batch_items (batch_id, item_id) SELECT ?, value FROM json_each(?)';
    this.db.run(sql, id, JSON.stringify(itemIds));
  }

  /** A completed collection no longer counts, since its entries do. */
  markAsCollection(id: number, taskId: number): void {
    this.db.run(`UPDATE batch_tasks SET role = 'collection' WHERE batch_id = ? AND task_id = ?`, id, taskId);
    this.db.run('UPDATE batches SET completed = completed - 1 WHERE id = ?', id);
  }

  /** The ids are those of tasks, or of items whose tasks have been cleared. */
  forgetDuplicates(id: number, duplicateIds: number[]): void {
    const ids = JSON.stringify(duplicateIds);
    this.db.run('DELETE FROM batch_tasks WHERE batch_id = ? AND task_id IN (SELECT value FROM json_each(?))', id, ids);
    this.db.run('DELETE FROM batch_items WHERE batch_id = ? AND item_id IN (SELECT value FROM json_each(?))', id, ids);
  }

  amendReceipt(id: number, change: (receipt: Receipt) => Receipt): void {
    const batch = this.get(id);
    if (batch) this.db.run('UPDATE batches SET receipt = ? WHERE id = ?', JSON.stringify(change(batch.receipt)), id);
  }

  nameIfUnnamed(id: number, label: string): void {
    this.db.run('UPDATE batches SET label = coalesce(label, ?) WHERE id = ?', label, id);
  }

  /** Its end is told again. */
  reopen(batchId: number): void {
    this.db.run(`UPDATE batches SET state = 'open' WHERE id = ? AND state = 'closed'`, batchId);
  }

  /** The batch's failed tasks that left a part which plays. */
  partialTaskIds(batchId: number, limit = -1): number[] {
    const sql = `SELECT task_id AS id FROM batch_tasks JOIN tasks ON tasks.id = task_id
      WHERE batch_id = ? AND failure IS NOT NULL AND can_keep_partial LIMIT ?`;
    return this.db.all<{ id: number }>(sql, batchId, limit).map(({ id }) => id);
  }

  /** Reads every task of the batch. */
  countSkipped(batchId: number): number {
    const sql = `SELECT count(*) AS count FROM batch_tasks JOIN tasks ON tasks.id = task_id
      WHERE batch_id = ? AND role = 'own' AND status = 'completed' AND kind = 'skipped'`;
    return this.db.get<{ count: number }>(sql, batchId)?.count ?? 0;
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

  remove(id: number): void {
    this.db.run('DELETE FROM batches WHERE id = ?', id);
  }

  /** Removes about `limit` rows of old batches that have ended. True when none is left. */
  prune(before: number, limit: number): boolean {
    const old = this.db.all<{ id: number }>(
      `SELECT id FROM batches WHERE created_at < ? AND processing = 0
         AND (state = 'closed' OR source = 'terminal' OR (source <> 'chat' AND pending = 0)) LIMIT ?`,
      before,
      limit,
    );
    return this.removeSome(old, limit);
  }

  /** As `prune`, for the batches of a subscription that have ended and have no open card. */
  pruneOfSubscription(subscriptionId: number, limit: number): boolean {
    const ended = this.db.all<{ id: number }>(
      `SELECT id FROM batches WHERE subscription_id = ? AND pending + processing = 0
         AND (state = 'closed' OR chat_id IS NULL) LIMIT ?`,
      subscriptionId,
      limit,
    );
    return this.removeSome(ended, limit);
  }

  private removeSome(batches: { id: number }[], limit: number): boolean {
    let left = limit;
    for (const { id } of batches) {
      left -= this.removeMembers('batch_tasks', 'task_id', id, left);
      left -= this.removeMembers('batch_items', 'item_id', id, left);
      if (left === 0) return false;
      this.remove(id);
      left--;
    }
    return left > 0;
  }

  private removeMembers(table: string, column: string, id: number, limit: number): number {
    const some = `SELECT ${column} FROM ${table} WHERE batch_id = @id LIMIT @limit`;
    return this.db.run(`DELETE FROM ${table} WHERE batch_id = @id AND ${column} IN (${some})`, { id, limit });
  }

  private select(rest: string, ...parameters: number[]): Batch[] {
    const rows = this.db.all<Omit<Batch, 'receipt'> & { receipt: string }>(
      `SELECT ${COLUMNS} FROM batches ${rest}`,
      ...parameters,
    );
    return rows.map((row) => ({
      ...row,
      receipt: { ...emptyReceipt(), ...(JSON.parse(row.receipt) as Partial<Receipt>) },
    }));
  }
}
