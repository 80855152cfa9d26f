import type { Queue } from '../../core.ts';
import { ALL_SITES, isOnProbation } from '../outcomes/holds.ts';
import { PRIORITY, type Task } from '../tasks/task.ts';
import type { LaneHead } from '../tasks/task-queries.ts';

// On probation, the next attempt may start when the one before has lasted this long.
const PROBATION_SECONDS = 10;
const LANES = [PRIORITY.alone, PRIORITY.terminal, PRIORITY.list];

export interface Turn {
  task?: Task;
  /** Without a task: when one will be due. Infinity when only an event can change that. */
  wakeAt: number;
}

type Load = ReturnType<Queue['find']['load']>;

/** Decides which task runs next: lane by lane, and within a lane each site in turn. */
export class Scheduler {
  /** Sites of attempts that have no row in `tasks`. */
  readonly errands: string[] = [];
  private readonly lastSite = new Map<number, string>();

  constructor(
    private readonly queue: Queue,
    private readonly owner: string,
    private readonly batch?: number,
  ) {}

  claim(): Turn {
    const { db, state, tasks } = this.queue;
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
  opensAt(name: string, load: Load = this.queue.find.load()): number {
    const { config, sites } = this.queue;
    const busy = load.find(({ site }) => site === name);
    const running = (busy?.running ?? 0) + this.errands.filter((site) => site === name).length;
    if (running >= (config.SITE_LIMITS.get(name)?.concurrent ?? Infinity)) return Infinity;
    const site = sites.find(name);
    const probation = site && isOnProbation(site) && busy ? busy.startedAt + PROBATION_SECONDS : 0;
    return Math.max(site?.holdUntil ?? 0, site?.nextStart ?? 0, probation, sites.find(ALL_SITES)?.holdUntil ?? 0);
  }

  noteStart(name: string): void {
    const gap = this.queue.config.SITE_LIMITS.get(name)?.gap;
    if (gap) this.queue.sites.update(name, (site) => ({ ...site, nextStart: this.queue.clock() + gap }));
  }

  private look(): { head: LaneHead; lane: number } | Turn {
    const now = this.queue.clock();
    const load = this.queue.find.load();
    const noSuspects = load.some(({ suspects }) => suspects > 0);
    let wakeAt = Infinity;
    // `autodl get` lifts its tasks out of the list lane, and so never has to search a service's backlog.
    for (const lane of this.batch === undefined ? LANES : LANES.slice(0, -1)) {
      for (const head of this.heads(lane, noSuspects)) {
        const at = Math.max(head.at, head.at < wakeAt ? this.opensAt(head.site, load) : 0);
        if (at <= now) return { head, lane };
        wakeAt = Math.min(wakeAt, at);
      }
    }
    return { wakeAt };
  }

  /** Each site's first task, starting after the site that was served last. */
  private *heads(lane: number, noSuspects: boolean): Generator<LaneHead> {
    const next = (after: string | undefined): LaneHead | undefined =>
      this.queue.find.laneHead(lane, after, this.batch, noSuspects);
    const last = this.lastSite.get(lane);
    for (let head = next(last); head; head = next(head.site)) yield head;
    if (last === undefined) return;
    for (let head = next(undefined); head && head.site <= last; head = next(head.site)) yield head;
  }
}
