import type { Database } from '../../database/database.ts';
import { ALL_SITES, defaultSiteState, type HoldKind, type SiteState } from './holds.ts';

const COLUMNS =
  'name, hold_kind AS holdKind, hold_until AS holdUntil, level, failing, answered_at AS answeredAt, next_start AS nextStart';

/** Holds and start times. Only a site that has had failures, or has a gap between starts, gets a row. */
export class SiteStore {
  constructor(private readonly db: Database) {}

  find(name: string): SiteState | undefined {
    return this.select('WHERE name = ?', name)[0];
  }

  update(name: string, change: (site: SiteState) => SiteState): void {
    const site = change(this.find(name) ?? defaultSiteState(name));
    const sql =
      'INSERT OR REPLACE INTO sites VALUES (@name, @holdKind, @holdUntil, @level, @failing, @answeredAt, @nextStart)';
    this.db.run(sql, { ...site, failing: JSON.stringify(site.failing) });
  }

  /** The hold that keeps this site's tasks waiting: the one on every site, or its own. */
  holdOn(name: string, now: number): SiteState | undefined {
    return [ALL_SITES, name].map((held) => this.find(held)).find((site) => site && site.holdUntil > now);
  }

  held(now: number): SiteState[] {
    return this.select('WHERE hold_until > ? ORDER BY hold_until', now);
  }

  lift(which: { kind: HoldKind } | { name: string }, now: number): number {
    const [column, value] = 'kind' in which ? ['hold_kind', which.kind] : ['name', which.name];
    return this.db.run(
      `UPDATE sites SET hold_until = 0, hold_kind = NULL, level = 0 WHERE ${column} = ? AND hold_until > ?`,
      value,
      now,
    );
  }

  prune(before: number): void {
    this.db.run('DELETE FROM sites WHERE max(hold_until, answered_at, next_start) < ?', before);
  }

  private select(rest: string, parameter: string | number): SiteState[] {
    const rows = this.db.all<Omit<SiteState, 'failing'> & { failing: string }>(
      `SELECT ${COLUMNS} FROM sites ${rest}`,
      parameter,
    );
    return rows.map((row) => ({ ...row, failing: JSON.parse(row.failing) as number[] }));
  }
}
