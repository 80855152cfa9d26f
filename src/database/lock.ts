import Sqlite from 'better-sqlite3';
import { codeOf } from '../utils/errors.ts';

/** A lock that the system lets go of when its process dies, however it dies. Undefined when another process has it. */
export function tryLock(path: string): { release(): void } | undefined {
  const holder = new Sqlite(path, { timeout: 0 });
  try {
    holder.pragma('journal_mode = MEMORY');
    holder.exec('BEGIN EXCLUSIVE');
    return { release: () => holder.close() };
  } catch (error) {
    holder.close();
    if (codeOf(error) === 'SQLITE_BUSY') return undefined;
    throw error;
  }
}
