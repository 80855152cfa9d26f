import type { Database } from '../../database/database.ts';
import { CLOCK_TOLERANCE_SECONDS } from '../../utils/time/clock-shift.ts';
import type { Clock } from '../../utils/time.ts';
import { ALL_SITES, defaultSiteState, type HoldKind, onCurrentClock, type SiteState } from './holds.ts';

type SiteRow = Omit<SiteState, 'failing' | 'refusedLinks'> & Record<'failing' | 'refusedLinks', string>;

const COLUMNS = `name, hold_kind AS holdKind, hold_until AS holdUntil, level, failing, refused_links AS refusedLinks,
  last_refused_link AS lastRefusedLink, answered_at AS answeredAt, served_at AS servedAt, recovered_at AS recoveredAt,
  limited_at AS limitedAt, next_start AS nextStart, updated_at AS updatedAt`;

/** Holds and start times. Only a site that has had failures, or has a gap between starts, gets a row. */
export class SiteStore {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  find(name: string): SiteState | undefined {
    return this.select('WHERE name = ?', name)[0];
  }

  update(name: string, change: (site: SiteState) => SiteState): void {
    const site = change(this.find(name) ?? defaultSiteState(name));
    this.db.run(
      `INSERT OR REPLACE INTO sites (name, hold_kind, hold_until, level, failing, refused_links, last_refused_link,
         answered_at, served_at, recovered_at, limited_at, next_start, updated_at)
       VALUES (@name, @holdKind, @holdUntil, @level, @failing, @refusedLinks, @lastRefusedLink,
         @answeredAt, @servedAt, @recoveredAt, @limitedAt, @nextStart, @updatedAt)`,
      {
        ...site,
        failing: JSON.stringify(site.failing),
        refusedLinks: JSON.stringify(site.refusedLinks),
        updatedAt: this.clock(),
      },
    );
  }

  /** The hold that keeps this site's tasks waiting: the one on every site, or its own. */
  holdOn(name: string, now: number): SiteState | undefined {
    return [ALL_SITES, name].map((held) => this.find(held)).find((site) => site && site.holdUntil > now);
  }

  held(now: number): SiteState[] {
    return this.select('WHERE hold_until > ? ORDER BY hold_until', now).filter((site) => site.holdUntil > now);
  }

  lift(which: { kind: HoldKind } | { name: string }, now: number): number {
    const [column, value] = 'kind' in which ? ['hold_kind', which.kind] : ['name', which.name];
    return this.db.run(
      `UPDATE sites SET hold_until = 0, hold_kind = NULL, level = 0, refused_links = '[]' WHERE ${column} = ? AND hold_until > ?`,
      value,
      now,
    );
  }

  /** Rows are read on the current clock. This stores them so, which lets their waits run out. */
  correctFutureRows(): void {
    for (const { name } of this.select('WHERE updated_at > ?', this.clock() + CLOCK_TOLERANCE_SECONDS))
      this.db.transaction(() => this.update(name, (site) => site));
  }

  prune(before: number): void {
    this.db.run('DELETE FROM sites WHERE max(hold_until, answered_at, next_start, updated_at) < ?', before);
  }

  private select(rest: string, parameter: string | number): SiteState[] {
    return this.db.all<SiteRow>(`SELECT ${COLUMNS} FROM sites ${rest}`, parameter).map((row) => {
      const failing = JSON.parse(row.failing) as number[];
      const refusedLinks = JSON.parse(row.refusedLinks) as string[];
      return onCurrentClock({ ...row, failing, refusedLinks }, this.clock());
    });
  }
}
