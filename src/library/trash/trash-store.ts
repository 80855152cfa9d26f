import type { Database, Parameter } from '../../database/database.ts';
import { type ItemTotal, sizeOf } from '../item-files.ts';
import type { StoredEntry, TrashEntry } from './trash-entry.ts';

/** The items that have left the library and can come back. */
export class TrashStore {
  constructor(private readonly db: Database) {}

  /**
   * One that was found on the disk has its number. A new one is numbered by the millisecond, so that a database from a
   * backup, which does not know the folders that were made since, gives out none of their numbers.
   */
  add(
    entry: TrashEntry,
    number = Math.max(Math.round(entry.deletedAt * 1000), (this.page(1)[0]?.number ?? 0) + 1),
  ): StoredEntry {
    this.db.run(
      `INSERT OR REPLACE INTO trash (number, item_id, state, bytes, deleted_at, has_show_files, entry, upgraded_item_id)
       VALUES (?, ?, 'entering', ?, ?, ?, ?, ?)`,
      number,
      entry.id,
      sizeOf([...entry.files, ...entry.showFiles]),
      entry.steadyDeletedAt,
      Number(entry.showFiles.length > 0),
      JSON.stringify(entry),
      entry.upgrade?.itemId,
    );
    return { ...entry, number, state: 'entering' };
  }

  update({ number, state, ...entry }: StoredEntry): void {
    this.db.run('UPDATE trash SET state = ?, entry = ? WHERE number = ?', state, JSON.stringify(entry), number);
  }

  remove(number: number): void {
    this.db.run('DELETE FROM trash WHERE number = ?', number);
  }

  forgetItem(itemId: number): void {
    this.db.run('DELETE FROM trash WHERE item_id = ?', itemId);
  }

  ofItem(itemId: number): StoredEntry | undefined {
    return this.select('WHERE item_id = ?', itemId)[0];
  }

  /** What restoring an id brings back: the deleted item, or else the file that its last upgrade replaced. */
  toRestore(id: number): StoredEntry | undefined {
    return this.ofItem(id) ?? this.select('WHERE upgraded_item_id = ? ORDER BY number DESC LIMIT 1', id)[0];
  }

  get(number: number): StoredEntry | undefined {
    return this.select('WHERE number = ?', number)[0];
  }

  /** Last deleted first. */
  page(limit: number, before = Number.MAX_SAFE_INTEGER): StoredEntry[] {
    return this.select('WHERE number < ? ORDER BY number DESC LIMIT ?', before, limit);
  }

  /** First deleted first. */
  numbers(): number[] {
    return this.selectNumbers('ORDER BY number');
  }

  /** Those whose files were on their way when a crash or a fault stopped them. */
  unfinished(): number[] {
    return this.selectNumbers(`WHERE state <> 'kept' ORDER BY number`);
  }

  deletedBy(steadyTime: number): number[] {
    return this.selectNumbers('WHERE deleted_at <= ? ORDER BY deleted_at', steadyTime);
  }

  withShowFiles(): StoredEntry[] {
    return this.select('WHERE has_show_files ORDER BY number DESC');
  }

  hasAny(): boolean {
    return !!this.db.get('SELECT 1 FROM trash');
  }

  total(): ItemTotal {
    const sql = 'SELECT count(*) AS count, coalesce(sum(bytes), 0) AS bytes FROM trash';
    return this.db.get<ItemTotal>(sql) ?? { count: 0, bytes: 0 };
  }

  private selectNumbers(rest: string, ...parameters: Parameter[]): number[] {
    return this.db
      .all<{ number: number }>(`SELECT number FROM trash ${rest}`, ...parameters)
      .map(({ number }) => number);
  }

  private select(rest: string, ...parameters: Parameter[]): StoredEntry[] {
    type Row = Pick<StoredEntry, 'number' | 'state'> & { entry: string };
    const rows = this.db.all<Row>(`SELECT number, state, entry FROM trash ${rest}`, ...parameters);
    return rows.map(({ number, state, entry }) => ({ ...(JSON.parse(entry) as TrashEntry), number, state }));
  }
}
