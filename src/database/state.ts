import type { Database } from './database.ts';

/** The name of a stored value, with its type. Each key is declared by the module that owns the value. */
export type StateKey<Value> = string & { readonly valueType: Value };

export const stateKey = <Value>(name: string): StateKey<Value> => name as StateKey<Value>;

/** Tells this database's folders from those of another that shares the download folder. */
export const DATABASE_ID = stateKey<string>('id');

/** Small named values that must survive a restart. */
export class State {
  constructor(private readonly db: Database) {}

  get<Value>(key: StateKey<Value>): Value | undefined {
    const row = this.db.get<{ value: string }>('SELECT value FROM state WHERE key = ?', key);
    return row && (JSON.parse(row.value) as Value);
  }

  /** Undefined removes the key. True when that changed anything; an unchanged value takes no write lock. */
  set<Value>(key: StateKey<Value>, value: NoInfer<Value> | undefined): boolean {
    if (JSON.stringify(this.get(key)) === JSON.stringify(value)) return false;
    if (value === undefined) this.db.run('DELETE FROM state WHERE key = ?', key);
    else this.db.run('INSERT OR REPLACE INTO state VALUES (?, ?)', key, JSON.stringify(value));
    return true;
  }

  /** The rest of each key that starts with the prefix. */
  keysAfter(prefix: string): string[] {
    const sql = 'SELECT substr(key, length(@prefix) + 1) AS rest FROM state WHERE instr(key, @prefix) = 1';
    return this.db.all<{ rest: string }>(sql, { prefix }).map(({ rest }) => rest);
  }
}
