import { nextOpening } from '../../config/daily-hours.ts';
import type { Core } from '../../core.ts';
import { ALL_SITES, isInDoubt, startsOneAtATime } from '../outcomes/holds.ts';
import { PAUSED_BY_ADMIN } from '../pause.ts';
import { budgetShareOf } from '../tasks/route-needs.ts';
import { PRIORITY, type Task, WAITS_FOR } from '../tasks/task.ts';
import type { FirstTask, Lane, SiteLoad } from '../tasks/task-queries.ts';

// While attempts start one at a time, the next attempt may start when the one before has lasted this long.
const ONE_AT_A_TIME_SECONDS = 10;
// From this many holds in a row, a run of bad links may lead the line, so some tasks are taken from its back.
const BACK_OF_LINE_LEVEL = 3;
const PRIORITIES = [PRIORITY.alone, PRIORITY.terminal, PRIORITY.list, PRIORITY.background];

/** Which tasks a process runs: all in the service, one batch in `autodl get`, none in a command that only looks links up. */
export type Scope = 'all' | { batch: number } | 'none';

export interface NextTask {
  task?: Task;
  /** Without a task: when one will be due. Infinity when only an event can change that. */
  wakeAt: number;
  /** Without a task: whether the end of a running attempt may let one start. */
  waitsForRunning?: boolean;
  /** Without a task: whether one waits for its site's hourly budget, which `autodl get` waits out. */
  waitsForBudget?: boolean;
}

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
    const { tasks, wakeAt, waitsForRunning } = this.claimMany(1);
    return { task: tasks[0], wakeAt, waitsForRunning };
  }

  /** Claims up to that many tasks in one transaction. With fewer, the rest of the answer is about the next one. */
  claimMany(count: number): Omit<NextTask, 'task'> & { tasks: Task[] } {
    const { db, state } = this.core;
    const tasks: Task[] = [];
    // Looking first spares an idle dispatcher the write lock.
    const preview = this.scope === 'none' || state.get(PAUSED_BY_ADMIN) ? { wakeAt: Infinity } : this.findNext();
    if (!('first' in preview)) return { ...preview, tasks };
    return db.transaction(() => {
      while (tasks.length < count) {
        const found = this.findNext();
        if (!('first' in found)) return { ...found, tasks };
        this.lastSite.set(found.priority, found.first.site);
        this.noteStart(found.first.site);
        const task = this.core.tasks.claim(this.chooseOnSite(found.first, found.lanes).id, this.owner);
        if (!task) break;
        tasks.push(task);
      }
      return { tasks, wakeAt: 0 };
    });
  }

  /** Whether another task may start while so many run. With a single slot, a recording does not count. */
  hasRoom(running: number, slots: number): boolean {
    if (running < slots) return true;
    return slots === 1 && running === 1 && this.core.queries.recordings(this.owner).length === 1;
  }

  /** When one of its tasks can next run, here or in another process, as of one moment. Zero while one runs. */
  nextActivityAt(): number {
    const { db, state, batches } = this.core;
    return db.snapshot(() => {
      if (typeof this.scope === 'object' && batches.get(this.scope.batch)?.processing) return 0;
      if (state.get(PAUSED_BY_ADMIN)) return Infinity;
      const found = this.findNext();
      return 'first' in found || found.waitsForRunning || found.waitsForBudget ? 0 : found.wakeAt;
    });
  }

  /** When an attempt may start on the site; Infinity while it has no free slot. */
  opensAt(name: string, load: SiteLoad[] = this.core.queries.load()): number {
    const { config, sites } = this.core;
    const busy = load.find(({ site }) => site === name);
    const running = (busy?.running ?? 0) + this.lookups.filter((site) => site === name).length;
    if (running >= (config.SITE_LIMITS.get(name)?.concurrent ?? Infinity)) return Infinity;
    const site = sites.find(name);
    // A start in the future shows that the clock has been set back.
    const previousStart = busy?.startedAt && busy.startedAt <= this.core.clock() ? busy.startedAt : undefined;
    const afterPrevious = site && startsOneAtATime(site) && previousStart ? previousStart + ONE_AT_A_TIME_SECONDS : 0;
    return Math.max(site?.holdUntil ?? 0, site?.nextStart ?? 0, afterPrevious, sites.find(ALL_SITES)?.holdUntil ?? 0);
  }

  noteStart(name: string): void {
    const gap = this.core.config.SITE_LIMITS.get(name)?.gap;
    if (gap) this.core.sites.update(name, (site) => ({ ...site, nextStart: this.core.clock() + gap }));
  }

  private findNext(): { first: FirstTask; priority: number; lanes: Lane[] } | NextTask {
    const now = this.core.clock();
    const load = this.core.queries.load();
    const skipCrashProne = load.some(({ crashProne }) => crashProne > 0);
    const listsOpenAt = this.scope === 'all' ? nextOpening(this.core.config.DOWNLOAD_HOURS, now) : undefined;
    const lanes = this.lanes(skipCrashProne).filter(({ priority }) => priority > PRIORITY.list || !listsOpenAt);
    let wakeAt = listsOpenAt ?? Infinity;
    let waitsForRunning = skipCrashProne;
    let waitsForBudget = false;
    for (const lane of lanes) {
      for (const first of this.firstTasks(lane)) {
        const budgetAt = this.core.pools.budgetOpensAt(first.site, budgetShareOf(lane.priority));
        const otherWaitsEnd = Math.max(first.at, first.at < wakeAt ? this.opensAt(first.site, load) : 0);
        const at = Math.max(otherWaitsEnd, budgetAt);
        if (at <= now) return { first, priority: lane.priority, lanes };
        waitsForRunning ||= at === Infinity;
        const wasPutBackForBudget = first.waitsFor === WAITS_FOR.budget && at === first.at;
        waitsForBudget ||= wasPutBackForBudget || budgetAt > Math.max(otherWaitsEnd, now);
        wakeAt = Math.min(wakeAt, at);
      }
    }
    return { wakeAt, waitsForRunning, waitsForBudget };
  }

  /** `autodl get` gives its tasks a priority above lists, and so never has to search a service's backlog. */
  private lanes(skipCrashProne: boolean): Lane[] {
    const batch = typeof this.scope === 'object' ? this.scope.batch : undefined;
    const priorities = this.scope === 'all' ? PRIORITIES : PRIORITIES.filter((priority) => priority > PRIORITY.list);
    return priorities.map((priority) => ({ priority, batch, skipCrashProne }));
  }

  /** After a hold a different task goes first, whatever its priority, to show whether the site or a link is at fault. */
  private chooseOnSite(first: FirstTask, lanes: Lane[]): FirstTask {
    const { sites, queries, clock, random } = this.core;
    const site = sites.find(first.site);
    if (!site || !isInDoubt(site)) return first;
    const end = site.level >= BACK_OF_LINE_LEVEL && random() < 0.5 ? 'back' : 'front';
    for (const lane of lanes) {
      const untried = queries.untriedTask(lane, site.name, clock(), end);
      if (untried) return untried;
    }
    const tried = lanes.flatMap((lane) => queries.leastRecentTask(lane, site.name, clock()) ?? []);
    return tried.sort((a, b) => a.updatedAt - b.updatedAt)[0] ?? first;
  }

  /** Each site's first task, starting after the site that was served last. */
  private *firstTasks(lane: Lane): Generator<FirstTask> {
    const next = (after: string | undefined): FirstTask | undefined => this.core.queries.firstTask(lane, after);
    const last = this.lastSite.get(lane.priority);
    for (let first = next(last); first; first = next(first.site)) yield first;
    if (last === undefined) return;
    for (let first = next(undefined); first && first.site <= last; first = next(first.site)) yield first;
  }
}
