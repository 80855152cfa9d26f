import type { Route } from '../attempt/route.ts';
import type { SiteLimit } from '../config/values.ts';
import type { Database } from '../database/database.ts';
import { CLOCK_TOLERANCE_SECONDS } from '../utils/time/clock-shift.ts';
import type { Clock } from '../utils/time.ts';

const HOUR = 3600;

/** Counts the starts of the last hour on the sites that have a budget in SITE_LIMITS. */
export class Budgets {
  constructor(
    private readonly db: Database,
    private readonly settings: { SITE_LIMITS: Map<string, SiteLimit> },
    private readonly clock: Clock,
  ) {}

  perHour(site: string): number | undefined {
    return this.settings.SITE_LIMITS.get(site)?.perHour;
  }

  /** When the route may next start a task that can use this share of the budget. A time in the past means now. */
  opensAt(site: string, route: Route, share: number): number {
    const perHour = this.perHour(site);
    if (!perHour) return 0;
    const allowed = Math.max(Math.floor(perHour * share), 1);
    // A start in the future shows that the clock has been set back, and does not count.
    const oldestCounted = this.db.get<{ at: number }>(
      'SELECT at FROM site_starts WHERE site = ? AND route = ? AND at <= ? ORDER BY at DESC LIMIT 1 OFFSET ?',
      site,
      budgetOf(route),
      this.clock() + CLOCK_TOLERANCE_SECONDS,
      allowed - 1,
    );
    return oldestCounted ? oldestCounted.at + HOUR : 0;
  }

  noteStart(site: string, route: Route): void {
    if (!this.perHour(site)) return;
    const now = this.clock();
    this.db.run('DELETE FROM site_starts WHERE at NOT BETWEEN ? AND ?', now - HOUR, now + CLOCK_TOLERANCE_SECONDS);
    this.db.run('INSERT INTO site_starts VALUES (?, ?, ?)', site, budgetOf(route), now);
  }
}

/** Sites count for each session, which is the account or, signed out, the address. */
function budgetOf({ account, proxy }: Route): string {
  if (account) return `account ${account}`;
  return proxy ? `proxy ${proxy}` : '';
}
