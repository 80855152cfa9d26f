import type { Database } from '../database/database.ts';
import type { MemberKind } from './health.ts';
import { type Health, INITIAL_HEALTH } from './health.ts';

export class HealthStore {
  constructor(private readonly db: Database) {}

  get(kind: MemberKind, name: string): Health {
    const row = this.db.get<{ health: string }>(
      'SELECT health FROM pool_members WHERE kind = ? AND name = ?',
      kind,
      name,
    );
    return row ? (JSON.parse(row.health) as Health) : INITIAL_HEALTH;
  }

  update(kind: MemberKind, name: string, change: (health: Health) => Health): void {
    this.db.transaction(() =>
      this.db.run(
        'INSERT OR REPLACE INTO pool_members VALUES (?, ?, ?)',
        kind,
        name,
        JSON.stringify(change(this.get(kind, name))),
      ),
    );
  }

  forget(kind: MemberKind, prefix: string): number {
    return this.db.run('DELETE FROM pool_members WHERE kind = @kind AND substr(name, 1, length(@prefix)) = @prefix', {
      kind,
      prefix,
    });
  }
}
