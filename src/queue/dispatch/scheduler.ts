import type { Core } from '../../core.ts';
import { ALL_SITES, startsOneAtATime } from '../outcomes/holds.ts';
import { PRIORITY, type Task } from '../tasks/task.ts';
import type { FirstTask } from '../tasks/task-queries.ts';

// On probation, the next attempt may start when the one before has lasted this long.
const ONE_AT_A_TIME_SECONDS = 10;
const PRIORITIES = [PRIORITY.alone, PRIORITY.terminal, PRIORITY.list];

export interface NextTask {
  task?: Task;
  /** Without a task: when one will be due. Infinity when only an event can change that. */
  wakeAt: number;
}

type Load = ReturnType<Core['queries']['load']>;

/** Decides which task runs next: lane by lane, and within a lane each site in turn. */
export class Scheduler {
  /** Sites of attempts that have no row in `tasks`. */
  readonly lookups: string[] = [];
  private readonly lastSite = new Map<number, string>();

  constructor(
    private readonly core: Core,
    private readonly owner: string,
    private readonly batch?: number,
  ) {}

  claim(): NextTask {
    const { db, state, tasks } = this.core;
    // Looking first spares an idle pool the write lock.
    const first = state.get('paused') ? { wakeAt: Infinity } : this.look();
    if (!('head' in first)) return first;
    return db.transaction(() => {
      const found = this.look();
      if (!('head' in found)) return found;
      this.lastSite.set(found.lane, found.head.site);
      this.noteStart(found.head.site);
      return { task: tasks.claim(found.head.id, this.owner), wakeAt: 0 };
    });
  }

  /** When an attempt may start on the site; Infinity while it has no free slot. */
  opensAt(name: string, load: Load = this.core.queries.load()): number {
    const { config, sites } = this.core;
    const busy = load.find(({ site }) => site === name);
    const running = (busy?.running ?? 0) + this.lookups.filter((site) => site === name).length;
    if (running >= (config.SITE_LIMITS.get(name)?.concurrent ?? Infinity)) return Infinity;
    const site = sites.find(name);
    const probation = site && startsOneAtATime(site) && busy ? busy.startedAt + ONE_AT_A_TIME_SECONDS : 0;
    return Math.max(site?.holdUntil ?? 0, site?.nextStart ?? 0, probation, sites.find(ALL_SITES)?.holdUntil ?? 0);
  }

  noteStart(name: string): void {
    const gap = this.core.config.SITE_LIMITS.get(name)?.gap;
    if (gap) this.core.sites.update(name, (site) => ({ ...site, nextStart: this.core.clock() + gap }));
  }

  private look(): { head: FirstTask; lane: number } | NextTask {
    const now = this.core.clock();
    const load = this.core.queries.load();
    const skipCrashProne = load.some(({ suspects }) => suspects > 0);
    let wakeAt = Infinity;
    // `autodl get` lifts its tasks out of the list lane, and so never has to search a service's backlog.
    for (const lane of this.batch === undefined ? PRIORITIES : PRIORITIES.slice(0, -1)) {
      for (const head of this.heads(lane, skipCrashProne)) {
        const at = Math.max(head.at, head.at < wakeAt ? this.opensAt(head.site, load) : 0);
        if (at <= now) return { head, lane };
        wakeAt = Math.min(wakeAt, at);
      }
    }
    return { wakeAt };
  }

  /** Each site's first task, starting after the site that was served last. */
  private *heads(lane: number, skipCrashProne: boolean): Generator<FirstTask> {
    const next = (after: string | undefined): FirstTask | undefined =>
      this.core.queries.firstTask(lane, after, this.batch, skipCrashProne);
    const last = this.lastSite.get(lane);
    for (let head = next(last); head; head = next(head.site)) yield head;
    if (last === undefined) return;
    for (let head = next(undefined); head && head.site <= last; head = next(head.site)) yield head;
  }
}
