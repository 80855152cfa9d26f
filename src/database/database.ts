import { chmodSync, closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { codeOf, messageOf, UserError } from '../utils/errors.ts';
import { makePrivateFolder, namesIn, packagePath } from '../utils/files.ts';

export type Parameter = string | number | null | undefined | Record<string, string | number | null | undefined>;

/** A row's columns as they are stored, by name. */
export type StoredRow = Record<string, string | number | null>;

const BUSY_MS = 10_000;
const CHECKPOINT_PAGES = 4000;

/** The SQLite file, migrated and private, with its statements prepared once each. */
export class Database {
  private readonly sqlite: Sqlite.Database;
  private readonly statements = new Map<string, Sqlite.Statement>();
  private readonly inTransaction: Sqlite.Transaction<(work: () => unknown) => unknown>;
  private busyMs = BUSY_MS;

  constructor(readonly path: string) {
    try {
      makePrivateFolder(dirname(path));
      // Only when it is missing: closing any descriptor of a file drops this process's locks on it.
      if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
      for (const file of [path, `${path}-wal`, `${path}-shm`]) if (existsSync(file)) chmodSync(file, 0o600);
      this.sqlite = new Sqlite(path, { timeout: BUSY_MS });
      this.inTransaction = this.sqlite.transaction((work: () => unknown) => work());
      this.migrate();
    } catch (error) {
      throw error instanceof UserError
        ? error
        : new UserError(`The database ${path} cannot be opened: ${messageOf(error)}`, 'refused');
    }
  }

  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.prepare(sql).get(...parameters) as Row | undefined;
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.prepare(sql).all(...parameters) as Row[];
  }

  /** Reads rows one at a time. Nothing may be written until the loop has ended. */
  iterate<Row>(sql: string, ...parameters: Parameter[]): Iterable<Row> {
    return this.prepare(sql).iterate(...parameters) as Iterable<Row>;
  }

  /** Returns how many rows changed. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.prepare(sql).run(...parameters).changes;
  }

  /** Returns the new row's id. */
  insert(sql: string, ...parameters: Parameter[]): number {
    return Number(this.prepare(sql).run(...parameters).lastInsertRowid);
  }

  /** Inserts a row that any release may have stored. A column that it lacks gets its default. False when it is there. */
  insertStored(table: 'items' | 'tasks', row: StoredRow): boolean {
    const known = this.all<{ name: string }>('SELECT name FROM pragma_table_info(?)', table).map(({ name }) => name);
    const columns = known.filter((name) => Object.hasOwn(row, name));
    const sql = `INSERT OR IGNORE INTO ${table} (${columns.join()}) VALUES (${columns.map(() => '?').join()})`;
    return this.run(sql, ...columns.map((name) => row[name])) > 0;
  }

  /** Takes the write lock first, so that what `work` reads still holds when it writes. */
  transaction<T>(work: () => T): T {
    return this.sqlite.inTransaction ? work() : (this.inTransaction.immediate(work) as T);
  }

  /** All that `read` reads is of one moment, whatever other processes write meanwhile. It must not write. */
  snapshot<T>(read: () => T): T {
    return this.sqlite.inTransaction ? read() : (this.inTransaction.deferred(read) as T);
  }

  /** A transaction that survives a power cut, for what is acknowledged to somebody. */
  durably<T>(work: () => T): T {
    if (this.sqlite.inTransaction) return work();
    this.sqlite.pragma('synchronous = FULL');
    try {
      return this.transaction(work);
    } finally {
      this.sqlite.pragma('synchronous = NORMAL');
    }
  }

  /** A large transaction. Copying its pages from the log takes as long again, so other work runs before that. */
  async inTwoSteps<T>(work: () => T): Promise<T> {
    let result: T;
    this.sqlite.pragma('wal_autocheckpoint = 0');
    try {
      result = this.transaction(work);
    } finally {
      this.sqlite.pragma(`wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
    }
    const [{ log: pagesInLog }] = this.sqlite.pragma('wal_checkpoint(NOOP)') as [{ log: number }];
    // Another such transaction would take the log far past its usual size.
    if (pagesInLog < CHECKPOINT_PAGES / 2) return result;
    await setTimeout(1);
    if (this.sqlite.open) this.sqlite.pragma('wal_checkpoint(PASSIVE)');
    return result;
  }

  /** Waiting for a lock blocks the whole process, so a service waits briefly and tries again later. */
  waitForLocks(milliseconds: number): void {
    this.busyMs = milliseconds;
    this.sqlite.pragma(`busy_timeout = ${milliseconds}`);
  }

  /** For a write that is not worth waiting for, since a newer one follows. */
  unlessBusy(write: () => void): void {
    const usual = this.busyMs;
    this.waitForLocks(0);
    try {
      write();
    } catch (error) {
      if (!codeOf(error).startsWith('SQLITE_BUSY')) throw error;
    } finally {
      this.waitForLocks(usual);
    }
  }

  integrity(): string {
    return String(this.sqlite.pragma('integrity_check(1)', { simple: true }));
  }

  close(): void {
    this.sqlite.close();
  }

  private prepare(sql: string): Sqlite.Statement {
    const statement = this.statements.get(sql) ?? this.sqlite.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private migrate(): void {
    const folder = packagePath('migrations');
    const files = namesIn(folder)
      .filter((name) => name.endsWith('.sql'))
      .sort();
    const format = (): number => Number(this.sqlite.pragma('user_version', { simple: true }));
    if (format() > files.length) {
      throw new UserError(
        `${this.path} was written by a newer release of autodl (format ${format()}; this one reads up to ${files.length}). Upgrade autodl, or restore a backup.`,
      );
    }
    this.enterWal();
    this.sqlite.pragma('synchronous = NORMAL');
    this.sqlite.pragma('foreign_keys = ON');
    // Each insert fires a trigger, and so keeps a journal of its own, which would otherwise be a file.
    this.sqlite.pragma('temp_store = MEMORY');
    this.sqlite.pragma(`wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
    this.sqlite.pragma(`journal_size_limit = ${32 * 1024 ** 2}`);
    if (format() === files.length) return;
    this.transaction(() => {
      for (const file of files.slice(format())) this.sqlite.exec(readFileSync(join(folder, file), 'utf8'));
      this.sqlite.pragma(`user_version = ${files.length}`);
    });
  }

  /** SQLite does not wait for this lock, and two programs may open a new database at once. */
  private enterWal(deadline = Date.now() + BUSY_MS): void {
    try {
      this.sqlite.pragma('journal_mode = WAL');
    } catch (error) {
      if (!codeOf(error).startsWith('SQLITE_BUSY') || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10 + Math.random() * 20);
      this.enterWal(deadline);
    }
  }
}
