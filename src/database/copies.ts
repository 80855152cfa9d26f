import { randomBytes } from 'node:crypto';
import { closeSync, fsyncSync, openSync, rmSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { type LastId, raiseLastId } from './last-ids.ts';

// Work on whole database files. Nothing here migrates, so a backup keeps the format of its source.

/**
 * Makes a private, checked copy beside `target`, while others may go on writing, and lets `place` move it.
 * Whatever goes wrong, no unfinished copy is left.
 */
export function withCheckedCopy<T>(source: string, target: string, place: (copy: string) => T): T {
  const copy = `${target}.${randomBytes(4).toString('hex')}.tmp`;
  const descriptor = openSync(copy, 'wx', 0o600);
  try {
    withFile(source, { readonly: true }, (sqlite) => {
      requireTasks(sqlite);
      sqlite.prepare('VACUUM INTO ?').run(copy);
    });
    fsyncSync(descriptor);
    withFile(copy, { readonly: true }, requireSound);
    return place(copy);
  } finally {
    closeSync(descriptor);
    for (const suffix of ['', '-journal', '-wal', '-shm']) rmSync(copy + suffix, { force: true });
  }
}

/** None when the file cannot be read, or is of a format that lacks the table. */
export function readRows<Row>(path: string, sql: string): Row[] {
  try {
    return withFile(path, {}, (sqlite) => sqlite.prepare<[], Row>(sql).all());
  } catch {
    return [];
  }
}

/** The last id that each table has given out. */
export const readLastIds = (path: string): LastId[] => readRows(path, 'SELECT name, seq FROM sqlite_sequence');

/** Makes each table go on from these ids, where they are higher than its own. */
export function skipIds(path: string, lastIds: LastId[]): void {
  withFile(path, {}, (sqlite) => {
    for (const lastId of lastIds) raiseLastId(lastId, (sql, values) => sqlite.prepare(sql).run(values));
  });
}

function withFile<T>(path: string, options: Sqlite.Options, work: (sqlite: Sqlite.Database) => T): T {
  const sqlite = new Sqlite(path, { ...options, fileMustExist: true });
  try {
    return work(sqlite);
  } finally {
    sqlite.close();
  }
}

function requireTasks(sqlite: Sqlite.Database): void {
  const sql = `SELECT count(*) FROM pragma_table_info('tasks') WHERE name IN ('url', 'status')`;
  if (sqlite.prepare(sql).pluck().get() !== 2) throw new Error(`${sqlite.name} is not a database of autodl's`);
}

function requireSound(sqlite: Sqlite.Database): void {
  const verdict = sqlite.pragma('integrity_check(1)', { simple: true });
  if (verdict !== 'ok') throw new Error(`the copy is damaged (${verdict})`);
}
