import { Queue, QueueEvents } from 'bullmq';
import type { Redis } from 'ioredis';
import { z } from 'zod';
import type { Attempt } from '../attempt/attempt.ts';
import { type Executor, type Hooks, progressSchema } from '../attempt/executor.ts';
import { bareOutcome, failed, type Outcome, outcomeSchema } from '../attempt/outcome.ts';
import type { WorkerCredentials } from '../attempt/route.ts';
import type { WorkerStatus } from '../attempt/worker-status.ts';
import { messageOf } from '../utils/errors.ts';
import type { Logger } from '../utils/logger.ts';
import { Outage } from '../utils/logger.ts';
import { within } from '../utils/time.ts';
import { Bus, connectRedis } from './bus.ts';
import type { FleetProblem } from './protocol.ts';
import {
  EVERY_WORKER,
  jobIdOf,
  KEYS,
  MANAGEMENT,
  PROTOCOL,
  QUEUE,
  type Question,
  questionSchema,
  type RosterEntry,
  type SendRequest,
  type WorkerCommand,
} from './protocol.ts';
import { type Roster, readRoster, toStatuses } from './roster.ts';

const RECONCILE_MS = 1000;
const SEND_SECONDS = 1800;

interface Dispatched {
  hooks: Hooks;
  /** Whether Redis has taken the job, so that its absence means that Redis lost it. */
  added: boolean;
  resolve?: (outcome: Outcome) => void;
}

/** Hands attempts to workers as BullMQ jobs. A finished job stays in Redis until its outcome is in SQLite. */
export class FleetExecutor implements Executor {
  readonly remote = true;
  private readonly redis: Redis;
  private readonly queue: Queue;
  private readonly events: QueueEvents;
  private readonly bus: Bus<WorkerCommand, Question>;
  private readonly jobs = new Map<string, Dispatched>();
  private readonly timer: NodeJS.Timeout;
  private roster: Roster = new Map();
  private reconciling = false;
  /** Set once the dispatcher has taken up the attempts of its last run; before that, no job can be called a stray. */
  private adopted = false;
  private listener: () => void = () => {};

  constructor(
    url: string,
    private readonly leaseSeconds: number,
    private readonly log: Logger,
  ) {
    this.redis = connectRedis(url, new Outage(log, 'Redis'));
    this.queue = new Queue(QUEUE, { connection: this.redis, streams: { events: { maxLen: 2000 } } }).on(
      'error',
      () => {},
    );
    this.events = new QueueEvents(QUEUE, { connection: this.redis })
      .on('error', () => {})
      .on('progress', ({ jobId, data }) => {
        const progress = progressSchema.safeParse(data).data;
        if (progress) this.jobs.get(jobId)?.hooks.onProgress(progress);
      })
      .on('completed', ({ jobId, returnvalue }) => this.finish(jobId, readOutcome(returnvalue)))
      .on('failed', ({ jobId }) => this.finish(jobId, bareOutcome({ kind: 'crashed' })));
    this.bus = new Bus(this.redis, [MANAGEMENT], questionSchema, (question) => this.answer(question));
    this.timer = setInterval(() => void this.reconcile(), RECONCILE_MS);
    void this.reconcile();
  }

  capacity(): number {
    return this.working().reduce((sum, { slots }) => sum + slots, 0);
  }

  run(attempt: Attempt, hooks: Hooks): Promise<Outcome> {
    const id = jobIdOf(attempt);
    return new Promise((resolve) => {
      const job: Dispatched = { hooks, resolve, added: false };
      this.jobs.set(id, job);
      const end = (): void => {
        if (hooks.signal.reason !== 'shutdown') this.bus.tell(EVERY_WORKER, { type: 'cancel', job: id });
        this.finish(id, bareOutcome({ kind: 'interrupted' }));
      };
      if (hooks.signal.aborted) return end();
      hooks.signal.addEventListener('abort', end);
      hooks.stop.addEventListener('abort', () => this.bus.tell(EVERY_WORKER, { type: 'stop', job: id }));
      // Adding an id that is there already does nothing, which is how an attempt is taken up after a restart.
      const noteAdded = (): void => {
        job.added = true;
      };
      this.queue.add('attempt', attempt, { jobId: id }).then(noteAdded, noteAdded);
    });
  }

  async release(attempt: Pick<Attempt, 'key' | 'turn'>, ended: boolean): Promise<void> {
    const id = jobIdOf(attempt);
    this.jobs.delete(id);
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

  credentials(): WorkerCredentials[] {
    return this.working()
      .map(({ credentials }) => credentials)
      .sort((a, b) => a.worker.localeCompare(b.worker));
  }

  workers(): WorkerStatus[] {
    return toStatuses(this.roster);
  }

  isConnected(): boolean {
    return this.redis.status === 'ready';
  }

  /** Why the fleet can run nothing, if that is so. */
  problem(): FleetProblem | undefined {
    if (!this.isConnected()) return { kind: 'redis-unreachable' };
    if (![...this.roster.values()].some(({ connected }) => connected)) return { kind: 'no-worker' };
    return this.capacity() === 0 ? { kind: 'no-capacity' } : undefined;
  }

  /** Resolves to why the worker did not send the file, if it did not. */
  async send(worker: string, request: SendRequest): Promise<string | undefined> {
    const address = [...this.roster].find(([, { name, connected }]) => name === worker && connected)?.[0];
    const answer =
      address &&
      (await this.bus.ask(
        address,
        { type: 'send', ...request },
        z.object({ problem: z.string().optional() }),
        SEND_SECONDS,
      ));
    return answer ? answer.problem : 'its worker does not answer';
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.bus.close();
    await within(2, Promise.allSettled([this.events.close(), this.queue.close()]));
    this.redis.disconnect();
  }

  private working(): RosterEntry[] {
    return this.isConnected()
      ? [...this.roster.values()].filter(({ connected, problem }) => connected && !problem)
      : [];
  }

  private finish(id: string, outcome: Outcome): void {
    const job = this.jobs.get(id);
    job?.resolve?.(outcome);
    if (job) job.resolve = undefined;
  }

  private async answer(question: Question): Promise<unknown> {
    if (question.type === 'changed') return this.reconcile();
    const job = this.jobs.get(question.job);
    if (!job?.resolve) {
      const leftRunning = job?.hooks.signal.reason === 'shutdown';
      const refusal = question.type === 'route' || question.type === 'episode' ? null : false;
      return this.adopted && !leftRunning ? refusal : undefined;
    }
    if (question.type === 'route') return job.hooks.route(question.credentials);
    if (question.type === 'episode') return job.hooks.numberEpisode?.(question.request);
    return question.type === 'admit' ? job.hooks.admit(question.archiveId, question.isLive) : job.hooks.confirm();
  }

  /** Events are quick but can be missed; this makes Redis agree with the attempts that SQLite says are running. */
  private async reconcile(): Promise<void> {
    if (this.reconciling) return;
    this.reconciling = true;
    try {
      await this.redis.set(KEYS.protocol, PROTOCOL);
      this.setRoster(await readRoster(this.redis, this.queue, this.leaseSeconds));
      const expected = [...this.jobs].filter(([, { added, resolve }]) => added && resolve);
      const present = new Set(await this.queue.getRanges(['waiting', 'active', 'completed', 'failed'], 0, -1));
      for (const [id, { hooks }] of expected) {
        if (!present.has(id)) this.finish(id, bareOutcome({ kind: 'interrupted' }));
        else if (hooks.stop.aborted) this.bus.tell(EVERY_WORKER, { type: 'stop', job: id });
      }
      for (const job of await this.queue.getJobs(['completed', 'failed'])) {
        if (job?.id)
          this.finish(job.id, job.returnvalue ? readOutcome(job.returnvalue) : bareOutcome({ kind: 'crashed' }));
      }
      for (const id of present) {
        if (this.adopted && !this.jobs.has(id) && !(await this.queue.remove(id)))
          this.bus.tell(EVERY_WORKER, { type: 'cancel', job: id });
      }
    } catch (error) {
      this.log.debug(`Reconciling with Redis failed: ${messageOf(error)}`);
    } finally {
      this.reconciling = false;
    }
  }

  private setRoster(roster: Roster): void {
    const [before, capacity] = [this.roster, this.capacity()];
    this.roster = roster;
    for (const [address, { name, connected, problem, protocol }] of roster) {
      if (protocol !== PROTOCOL && !before.has(address)) this.log.error(`The worker ${name} is refused: ${problem}`);
      if (connected !== (before.get(address)?.connected ?? false))
        this.log.info(`The worker ${name} has ${connected ? 'connected' : 'gone'}`);
    }
    if (this.capacity() > capacity) this.listener();
  }
}

function readOutcome(value: unknown): Outcome {
  return (
    outcomeSchema.safeParse(value).data ?? bareOutcome(failed('unknown', 'A worker sent an outcome that is not valid'))
  );
}
