import type { Database } from '../database/database.ts';
import type { Clock } from '../utils/time.ts';
import type { MemberKind } from './health.ts';
import { type Health, healthOnCurrentClock, INITIAL_HEALTH } from './health.ts';

export class HealthStore {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  get(kind: MemberKind, name: string): Health {
    const row = this.db.get<{ health: string }>(
      'SELECT health FROM pool_members WHERE kind = ? AND name = ?',
      kind,
      name,
    );
    return row ? healthOnCurrentClock(JSON.parse(row.health) as Health, this.clock()) : INITIAL_HEALTH;
  }

  update(kind: MemberKind, name: string, change: (health: Health) => Health): void {
    this.db.transaction(() =>
      this.db.run(
        'INSERT OR REPLACE INTO pool_members VALUES (?, ?, ?)',
        kind,
        name,
        JSON.stringify({ ...change(this.get(kind, name)), updatedAt: this.clock() }),
      ),
    );
  }

  /** Rows are read on the current clock. This stores them so, which lets their bans and rests run out. Says how many. */
  correctFutureRows(): number {
    const rows = this.db.all<{ kind: MemberKind; name: string; health: string }>('SELECT * FROM pool_members');
    const future = rows.filter((row) => {
      const stored = JSON.parse(row.health) as Health;
      return healthOnCurrentClock(stored, this.clock()) !== stored;
    });
    for (const { kind, name } of future) this.update(kind, name, (health) => health);
    return future.length;
  }

  forget(kind: MemberKind, prefix: string): number {
    return this.db.run('DELETE FROM pool_members WHERE kind = @kind AND substr(name, 1, length(@prefix)) = @prefix', {
      kind,
      prefix,
    });
  }
}
