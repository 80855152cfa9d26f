import type { Attempt } from '../../attempt/attempt.ts';
import type { Outcome } from '../../attempt/outcome.ts';
import type { RouteChoice } from '../../attempt/route.ts';
import type { Clock } from '../../utils/time.ts';
import type { Scheduler } from './scheduler.ts';

const AT_ONCE = 4;
/** A lookup that has run this long no longer counts towards AT_ONCE, so that slow listings keep no other waiting. */
const SLOW_SECONDS = 2;
const AT_ONCE_WITH_SLOW = 32;

export interface Lookup {
  attempt: Attempt;
  choice?: RouteChoice;
  resolve(outcome: Outcome): void;
}

/** Lookups have slots of their own, so that none waits behind hours of downloads. They keep to their site's limits. */
export class Lookups {
  private readonly waiting = new Set<Lookup>();
  private readonly startedAt = new Map<Lookup, number>();

  constructor(
    private readonly scheduler: Scheduler,
    private readonly clock: Clock,
  ) {}

  add(lookup: Lookup): void {
    this.waiting.add(lookup);
  }

  /** Starts each lookup that may start, whatever waits before it. Returns when the next one may. */
  startDue(launch: (lookup: Lookup) => void): number {
    let soonest = Infinity;
    for (const lookup of this.waiting) {
      const slotAt = this.nextSlotAt();
      if (slotAt > this.clock()) return Math.min(soonest, slotAt);
      const { site } = lookup.attempt;
      const opensAt = this.scheduler.opensAt(site);
      if (opensAt > this.clock()) {
        soonest = Math.min(soonest, opensAt);
        continue;
      }
      this.scheduler.noteStart(site);
      this.scheduler.lookups.push(site);
      this.waiting.delete(lookup);
      this.startedAt.set(lookup, this.clock());
      launch(lookup);
    }
    return soonest;
  }

  /** Frees its slots, and returns when it began. */
  end(lookup: Lookup): number {
    const { lookups } = this.scheduler;
    lookups.splice(lookups.indexOf(lookup.attempt.site), 1);
    const startedAt = Math.min(this.startedAt.get(lookup) ?? Infinity, this.clock());
    this.startedAt.delete(lookup);
    return startedAt;
  }

  /** Answers those that have not begun. */
  endWaiting(outcome: Outcome): void {
    for (const { resolve } of this.waiting) resolve(outcome);
    this.waiting.clear();
  }

  private nextSlotAt(): number {
    if (this.startedAt.size >= AT_ONCE_WITH_SLOW) return Infinity;
    const young = [...this.startedAt.values()].filter((at) => Math.abs(this.clock() - at) < SLOW_SECONDS);
    return young.length < AT_ONCE ? 0 : Math.min(...young) + SLOW_SECONDS;
  }
}
