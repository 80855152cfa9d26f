import type { Database } from './database.ts';

/** Small named values that must survive a restart. */
export class State {
  constructor(private readonly db: Database) {}

  get<T>(key: string): T | undefined {
    const row = this.db.get<{ value: string }>('SELECT value FROM state WHERE key = ?', key);
    return row && (JSON.parse(row.value) as T);
  }

  /** Undefined removes the key. True when that changed anything; an unchanged value takes no write lock. */
  set(key: string, value: unknown): boolean {
    if (JSON.stringify(this.get(key)) === JSON.stringify(value)) return false;
    if (value === undefined) this.db.run('DELETE FROM state WHERE key = ?', key);
    else this.db.run('INSERT OR REPLACE INTO state VALUES (?, ?)', key, JSON.stringify(value));
    return true;
  }
}
