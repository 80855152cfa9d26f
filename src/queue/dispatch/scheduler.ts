import type { Core } from '../../core.ts';
import { ALL_SITES, startsOneAtATime } from '../outcomes/holds.ts';
import { PAUSED_BY_ADMIN } from '../pause.ts';
import { PRIORITY, type Task } from '../tasks/task.ts';
import type { FirstTask } from '../tasks/task-queries.ts';

// While attempts start one at a time, the next attempt may start when the one before has lasted this long.
const ONE_AT_A_TIME_SECONDS = 10;
const PRIORITIES = [PRIORITY.alone, PRIORITY.terminal, PRIORITY.list];

/** Which tasks a process runs: all in the service, one batch in `autodl get`, none in a command that only looks links up. */
export type Scope = 'all' | { batch: number } | 'none';

export interface NextTask {
  task?: Task;
  /** Without a task: when one will be due. Infinity when only an event can change that. */
  wakeAt: number;
}

type Load = ReturnType<Core['queries']['load']>;

/** Decides which task runs next: the highest priority first, and within a priority each site in turn. */
export class Scheduler {
  /** Sites of attempts that have no row in `tasks`. */
  readonly lookups: string[] = [];
  private readonly lastSite = new Map<number, string>();

  constructor(
    private readonly core: Core,
    private readonly owner: string,
    private readonly scope: Scope = 'all',
  ) {}

  claim(): NextTask {
    const { db, state, tasks } = this.core;
    // Looking first spares an idle dispatcher the write lock.
    const preview = this.scope === 'none' || state.get(PAUSED_BY_ADMIN) ? { wakeAt: Infinity } : this.findNext();
    if (!('first' in preview)) return preview;
    return db.transaction(() => {
      const found = this.findNext();
      if (!('first' in found)) return found;
      this.lastSite.set(found.priority, found.first.site);
      this.noteStart(found.first.site);
      return { task: tasks.claim(found.first.id, this.owner), wakeAt: 0 };
    });
  }

  /** When an attempt may start on the site; Infinity while it has no free slot. */
  opensAt(name: string, load: Load = this.core.queries.load()): number {
    const { config, sites } = this.core;
    const busy = load.find(({ site }) => site === name);
    const running = (busy?.running ?? 0) + this.lookups.filter((site) => site === name).length;
    if (running >= (config.SITE_LIMITS.get(name)?.concurrent ?? Infinity)) return Infinity;
    const site = sites.find(name);
    const afterPrevious = site && startsOneAtATime(site) && busy ? busy.startedAt + ONE_AT_A_TIME_SECONDS : 0;
    return Math.max(site?.holdUntil ?? 0, site?.nextStart ?? 0, afterPrevious, sites.find(ALL_SITES)?.holdUntil ?? 0);
  }

  noteStart(name: string): void {
    const gap = this.core.config.SITE_LIMITS.get(name)?.gap;
    if (gap) this.core.sites.update(name, (site) => ({ ...site, nextStart: this.core.clock() + gap }));
  }

  private findNext(): { first: FirstTask; priority: number } | NextTask {
    const now = this.core.clock();
    const load = this.core.queries.load();
    const skipCrashProne = load.some(({ crashProne }) => crashProne > 0);
    let wakeAt = Infinity;
    // `autodl get` gives its tasks a priority above lists, and so never has to search a service's backlog.
    for (const priority of this.scope === 'all' ? PRIORITIES : PRIORITIES.slice(0, -1)) {
      for (const first of this.firstTasks(priority, skipCrashProne)) {
        const at = Math.max(first.at, first.at < wakeAt ? this.opensAt(first.site, load) : 0);
        if (at <= now) return { first, priority };
        wakeAt = Math.min(wakeAt, at);
      }
    }
    return { wakeAt };
  }

  /** Each site's first task, starting after the site that was served last. */
  private *firstTasks(priority: number, skipCrashProne: boolean): Generator<FirstTask> {
    const next = (after: string | undefined): FirstTask | undefined =>
      this.core.queries.firstTask(
        priority,
        after,
        typeof this.scope === 'object' ? this.scope.batch : undefined,
        skipCrashProne,
      );
    const last = this.lastSite.get(priority);
    for (let first = next(last); first; first = next(first.site)) yield first;
    if (last === undefined) return;
    for (let first = next(undefined); first && first.site <= last; first = next(first.site)) yield first;
  }
}
