import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Attempt } from '../attempt/attempt.ts';
import type { Executor, Hooks } from '../attempt/executor.ts';
import { bareOutcome, type Outcome } from '../attempt/outcome.ts';
import type { WorkerCredentials } from '../attempt/route.ts';
import type { WorkerStatus } from '../attempt/worker-status.ts';
import type { YtdlpReport } from '../attempt/ytdlp-news.ts';
import type { Logger } from '../utils/logger.ts';
import { within } from '../utils/time.ts';
import { Bus } from './bus.ts';
import { Connection } from './connection.ts';
import { JobEvents, readOutcome } from './job-events.ts';
import { probeQueue } from './probe.ts';
import type { FleetProblem } from './protocol.ts';
import {
  EVERY_WORKER,
  explainRefusedUpgrade,
  jobIdOf,
  KEYS,
  MANAGEMENT,
  PROTOCOL,
  QUEUE,
  type Question,
  questionSchema,
  type RosterEntry,
  type SendRequest,
  type SendState,
  toJobData,
  type WorkerCommand,
} from './protocol.ts';
import type { RedisProblem } from './redis-problem.ts';
import { type Roster, readRoster, toStatuses } from './roster.ts';
import { SendRequests } from './send-requests.ts';

const RECONCILE_MS = 1000;
/** The bound on events while management is not there to clear them. */
const MAX_EVENTS = 500;

interface Dispatched {
  attempt: Attempt;
  hooks: Hooks;
  /** Once Redis has taken the job, its absence means that Redis lost it. */
  state: 'adding' | 'added' | 'refused';
  resolve?: (outcome: Outcome) => void;
}

/** Hands attempts to workers as BullMQ jobs. A finished job stays in Redis until its outcome is in SQLite. */
export class FleetExecutor implements Executor {
  readonly remote = true;
  private readonly connection: Connection;
  private readonly redis: Redis;
  private readonly queue: Queue;
  private readonly events: JobEvents;
  private readonly bus: Bus<WorkerCommand, Question>;
  private readonly sendRequests: SendRequests;
  private readonly jobs = new Map<string, Dispatched>();
  private readonly timer: NodeJS.Timeout;
  private roster: Roster = new Map();
  private lastCapacity = 0;
  private reconciling = false;
  /** Set once the dispatcher has taken up the attempts of its last run; before that, no job can be called a stray. */
  private adopted = false;
  private listener: () => void = () => {};

  constructor(
    url: string,
    private readonly leaseSeconds: number,
    private readonly log: Logger,
  ) {
    this.connection = new Connection(url, log);
    this.redis = this.connection.redis;
    const streams = { events: { maxLen: MAX_EVENTS } };
    this.queue = new Queue(QUEUE, { ...this.connection.bullOptions, streams }).on('error', () => {});
    this.events = new JobEvents(this.redis, this.queue.toKey('events'), {
      onProgress: (id, progress) => this.jobs.get(id)?.hooks.onProgress(progress),
      onEnd: (id, outcome) => this.finish(id, outcome),
    });
    this.bus = new Bus(this.redis, [MANAGEMENT], questionSchema, (question) => this.answer(question));
    this.sendRequests = new SendRequests(this.bus);
    this.timer = setInterval(() => void this.reconcile(), RECONCILE_MS);
    void this.reconcile();
  }

  capacity(): number {
    return this.working().reduce((sum, { slots }) => sum + slots, 0);
  }

  run(attempt: Attempt, hooks: Hooks): Promise<Outcome> {
    const id = jobIdOf(attempt);
    return new Promise((resolve) => {
      const job: Dispatched = { attempt, hooks, resolve, state: 'adding' };
      this.jobs.set(id, job);
      const end = (): void => {
        if (hooks.signal.reason !== 'shutdown') this.bus.tell(EVERY_WORKER, { type: 'cancel', job: id });
        this.finish(id, bareOutcome({ kind: 'interrupted' }));
      };
      if (hooks.signal.aborted) return end();
      hooks.signal.addEventListener('abort', end);
      hooks.stop.addEventListener('abort', () => this.bus.tell(EVERY_WORKER, { type: 'stop', job: id }));
      // A job that Redis refuses is added again by `reconcile`, which reports the refusal.
      this.add(job).catch(() => {});
    });
  }

  async release(attempt: Pick<Attempt, 'key' | 'turn'>, ended: boolean): Promise<void> {
    const id = jobIdOf(attempt);
    this.jobs.delete(id);
    this.connection.gatherWrites();
    this.queue.remove(id).catch(() => {});
    if (ended) this.bus.tell(EVERY_WORKER, { type: 'discard', key: attempt.key });
  }

  async sweep(prefix: string, isNeeded: (key: string) => boolean): Promise<void> {
    // The dispatcher sweeps after it has launched what it adopts, and a launch takes a turn of the event loop.
    setImmediate(() => {
      this.adopted = true;
    });
    const staged = new Set([...this.roster.values()].flatMap((status) => (status.connected ? status.staged : [])));
    for (const key of staged)
      if (key.startsWith(prefix) && !isNeeded(key)) this.bus.tell(EVERY_WORKER, { type: 'discard', key });
  }

  onCapacity(listener: () => void): void {
    this.listener = listener;
  }

  ytdlpReports(): YtdlpReport[] {
    return this.working().flatMap(({ ytdlpReport }) => ytdlpReport ?? []);
  }

  credentials(): WorkerCredentials[] {
    return this.working()
      .map(({ credentials }) => credentials)
      .sort((a, b) => a.worker.localeCompare(b.worker));
  }

  workers(): WorkerStatus[] {
    return toStatuses(this.roster);
  }

  redisProblem(): RedisProblem | undefined {
    return this.connection.problem();
  }

  /** Why the fleet can run nothing, if that is so. */
  problem(): FleetProblem | undefined {
    const redis = this.redisProblem();
    if (redis) return { kind: 'redis', redis };
    if (![...this.roster.values()].some(({ connected }) => connected)) return { kind: 'no-worker' };
    return this.capacity() === 0 ? { kind: 'no-capacity' } : undefined;
  }

  send(worker: string, request: SendRequest): Promise<SendState> {
    return this.sendRequests.ask(this.roster, worker, request);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.bus.close();
    this.events.close();
    await within(2, Promise.allSettled([this.events.clear(), this.queue.close()]));
    this.redis.disconnect();
  }

  private working(): RosterEntry[] {
    if (this.redisProblem()) return [];
    return [...this.roster.values()].filter(({ connected, problem }) => connected && !problem);
  }

  /** Adding an id that is there already does nothing, which is how an attempt is taken up after a restart. */
  private async add(job: Dispatched): Promise<void> {
    job.state = 'adding';
    this.connection.gatherWrites();
    try {
      await this.queue.add('attempt', toJobData(job.attempt), { jobId: jobIdOf(job.attempt) });
      job.state = 'added';
    } catch (error) {
      job.state = 'refused';
      throw error;
    }
  }

  private finish(id: string, outcome: Outcome): void {
    const job = this.jobs.get(id);
    job?.resolve?.(explainRefusedUpgrade(job.attempt, outcome));
    if (job) job.resolve = undefined;
  }

  private async answer(question: Question): Promise<unknown> {
    if (question.type === 'changed') return this.reconcile();
    this.connection.gatherWrites();
    const job = this.jobs.get(question.job);
    if (!job?.resolve) {
      const leftRunning = job?.hooks.signal.reason === 'shutdown';
      const refusal = question.type === 'route' || question.type === 'episode' ? null : false;
      return this.adopted && !leftRunning ? refusal : undefined;
    }
    if (question.type === 'route') return job.hooks.route(question.credentials);
    if (question.type === 'episode') return job.hooks.numberEpisode(question.request);
    if (question.type === 'adopt') return job.hooks.mayAdopt(question.path);
    return question.type === 'admit' ? job.hooks.admit(question.archiveId, question.isLive) : job.hooks.confirm();
  }

  private async reconcile(): Promise<void> {
    if (this.reconciling) return;
    this.reconciling = true;
    await this.connection.check(async () => {
      // Removing comes first, since a full Redis allows it and may need it.
      await this.events.clear();
      await this.reconcileJobs();
      await this.redis.set(KEYS.protocol, PROTOCOL);
      await Promise.all([probeQueue(this.redis), this.bus.check()]);
      for (const job of this.jobs.values()) if (job.state === 'refused' && job.resolve) await this.add(job);
      this.setRoster(await readRoster(this.redis, this.queue, this.leaseSeconds));
    });
    this.reconciling = false;
    const capacity = this.capacity();
    if (capacity > this.lastCapacity) this.listener();
    this.lastCapacity = capacity;
  }

  /** Events are quick but can be missed; this makes Redis agree with the attempts that SQLite says are running. */
  private async reconcileJobs(): Promise<void> {
    const expected = [...this.jobs].filter(([, { state, resolve }]) => state === 'added' && resolve);
    const present = new Set(await this.queue.getRanges(['waiting', 'active', 'completed', 'failed'], 0, -1));
    for (const [id, { hooks }] of expected) {
      if (!present.has(id)) this.finish(id, bareOutcome({ kind: 'interrupted' }));
      else if (hooks.stop.aborted) this.bus.tell(EVERY_WORKER, { type: 'stop', job: id });
    }
    for (const job of await this.queue.getJobs(['completed', 'failed'])) {
      if (job?.id) this.finish(job.id, readOutcome(job.returnvalue));
    }
    for (const id of present) {
      if (!this.adopted || this.jobs.has(id)) continue;
      const isRemoved = await this.queue.remove(id);
      if (!isRemoved) this.bus.tell(EVERY_WORKER, { type: 'cancel', job: id });
    }
  }

  private setRoster(roster: Roster): void {
    const before = this.roster;
    this.roster = roster;
    for (const [address, { name, connected, problem, protocol }] of roster) {
      if (protocol !== PROTOCOL && !before.has(address)) this.log.error(`The worker ${name} is refused: ${problem}`);
      if (connected !== (before.get(address)?.connected ?? false))
        this.log.info(`The worker ${name} has ${connected ? 'connected' : 'gone'}`);
    }
  }
}
