import { randomBytes } from 'node:crypto';
import { type Job, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import type { EndReason, Executor, Hooks } from '../attempt/executor.ts';
import { bareOutcome, failed, type Outcome } from '../attempt/outcome.ts';
import { UserError } from '../utils/errors.ts';
import type { Logger } from '../utils/logger.ts';
import { aborted, sleep, within } from '../utils/time.ts';
import { Bus } from './bus.ts';
import { Connection } from './connection.ts';
import { probeQueue } from './probe.ts';
import {
  commandSchema,
  EVERY_WORKER,
  incompatibility,
  jobDataSchema,
  KEYS,
  MANAGEMENT,
  PROTOCOL,
  QUEUE,
  type Question,
  type RosterEntry,
  type SendAnswer,
  type SendRequest,
  type WorkerCommand,
} from './protocol.ts';
import { ANSWER_SECONDS, questionsFor } from './questions.ts';
import type { RedisProblem } from './redis-problem.ts';
import { redisTime } from './roster.ts';
import { SendMemory } from './send-memory.ts';

type MachineStatus = Pick<RosterEntry, 'freeBytes' | 'ytdlp' | 'problem' | 'credentials' | 'staged' | 'ytdlpReport'>;

export interface FleetWorkerOptions {
  url: string;
  name: string;
  slots: number;
  leaseSeconds: number;
  executor: Executor;
  log: Logger;
  status(): Promise<MachineStatus>;
  send(request: SendRequest): Promise<SendAnswer>;
  onOutcome(outcome: Outcome, seconds: number): void;
}

interface Running {
  id: string;
  end: AbortController;
  stop: AbortController;
  /** Renews BullMQ's lock; false when the job has gone to somebody else. */
  renew(): Promise<boolean>;
  done: Promise<unknown>;
}

/** Takes attempts from Redis and runs them on this machine. It has no database and decides nothing. */
export class FleetWorker {
  private readonly address = randomBytes(6).toString('hex');
  private readonly connection: Connection;
  private readonly redis: Redis;
  private readonly worker: Worker;
  private readonly bus: Bus<Question, WorkerCommand>;
  private readonly sends = new SendMemory((request) => this.parts.send(request));
  /** By staging key. */
  private readonly running = new Map<string, Running>();
  private announced = '';
  private stopping = false;

  constructor(private readonly parts: FleetWorkerOptions) {
    this.connection = new Connection(parts.url, parts.log);
    this.redis = this.connection.redis;
    this.bus = new Bus(this.redis, [this.address, EVERY_WORKER], commandSchema, (command) =>
      this.handleCommand(command),
    );
    this.worker = new Worker(QUEUE, (job, token) => this.process(job, token ?? ''), {
      ...this.connection.bullOptions,
      name: this.address,
      concurrency: parts.slots,
      autorun: false,
      lockDuration: parts.leaseSeconds * 1000,
      stalledInterval: parts.leaseSeconds * 500,
      runRetryDelay: 1000,
      // BullMQ renews by job id, and so confuses the two runs when a worker takes over its own stalled job.
      skipLockRenewal: true,
    }).on('error', (error) => parts.log.debug(`BullMQ: ${error.message}`));
  }

  redisProblem(): RedisProblem | undefined {
    return this.connection.problem();
  }

  /** Works until the signal fires, then hands its attempts back. Throws when management is of another release. */
  async run(signal: AbortSignal): Promise<void> {
    const renewal = setInterval(() => {
      for (const running of this.running.values()) void running.renew();
    }, this.parts.leaseSeconds * 250);
    try {
      // A heartbeat waits for as long as Redis is away, and stopping must not.
      await Promise.race([this.heartbeatUntil(signal), aborted(signal)]);
    } finally {
      await this.close();
      clearInterval(renewal);
    }
  }

  private async heartbeatUntil(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.heartbeat();
      await sleep(Math.min(this.parts.leaseSeconds / 4, 2), signal);
    }
  }

  private async heartbeat(): Promise<void> {
    const theirs = await this.redis.get(KEYS.protocol).catch(() => null);
    if (theirs !== null && Number(theirs) !== PROTOCOL) {
      await this.publishStatus(false);
      // Management that is older may be about to be upgraded, after which this worker can start as it is.
      const kind = Number(theirs) < PROTOCOL ? 'refused' : 'invalid';
      throw new UserError(`This worker is incompatible with management: ${incompatibility(theirs)}.`, kind);
    }
    const own = await this.parts.status();
    await this.connection.check(async () => {
      await Promise.all([probeQueue(this.redis), this.bus.check()]);
      await this.writeStatus(own, !this.stopping);
    });
    const problem = this.redisProblem();
    // Management may have other rights in Redis, and so not know of the problem.
    if (problem) await this.writeStatus({ ...own, problem: `Redis: ${problem.cause}` }, !this.stopping).catch(() => {});
    if (problem || this.parts.executor.capacity() === 0) await this.worker.pause(true);
    else if (!this.stopping && (this.worker.isPaused() || !this.worker.isRunning())) await this.worker.resume();
  }

  private async publishStatus(connected: boolean): Promise<void> {
    await this.writeStatus(await this.parts.status(), connected).catch(() => {});
  }

  private async writeStatus(own: MachineStatus, connected: boolean): Promise<void> {
    const { name, slots } = this.parts;
    const lastSeen = await redisTime(this.redis);
    const status: RosterEntry = {
      ...own,
      name,
      slots,
      connected,
      protocol: PROTOCOL,
      busy: this.running.size,
      lastSeen,
      remembersSends: true,
    };
    await this.redis.hset(KEYS.workers, this.address, JSON.stringify(status));
    const news = `${connected} ${own.problem}`;
    if (news !== this.announced) this.bus.tell(MANAGEMENT, { type: 'changed' });
    this.announced = news;
  }

  private async process(job: Job, token: string): Promise<Outcome> {
    const { executor, name, log, leaseSeconds } = this.parts;
    const { data: attempt, error } = jobDataSchema.safeParse(job.data);
    if (!attempt)
      return bareOutcome(
        failed('unknown', `${name} got an attempt that is not valid at ${error.issues[0]?.path.join('.')}`),
        name,
      );
    if (this.stopping || executor.capacity() === 0) {
      await Promise.all([this.worker.pause(true), this.publishStatus(!this.stopping)]);
      return bareOutcome({ kind: 'interrupted' }, name);
    }
    const end = new AbortController();
    const renew = async (): Promise<boolean> => {
      const held = await job.extendLock(token, leaseSeconds * 1000).catch(() => undefined);
      if (held === 0) end.abort('cancel' satisfies EndReason);
      return held === 1;
    };
    const previous = this.running.get(attempt.key);
    previous?.end.abort('cancel' satisfies EndReason);
    const running: Running = { id: job.id ?? '', end, stop: new AbortController(), renew, done: Promise.resolve() };
    const started = Date.now();
    const outcome = Promise.resolve(previous?.done).then(() => executor.run(attempt, this.hooksFor(job, running)));
    this.running.set(attempt.key, Object.assign(running, { done: outcome }));
    const result = await outcome;
    if (this.running.get(attempt.key) === running) this.running.delete(attempt.key);
    log.info(
      { url: attempt.url, outcome: result.kind, ...(result.kind === 'failed' && result.failure) },
      'Attempt ended',
    );
    this.parts.onOutcome(result, (Date.now() - started) / 1000);
    return result;
  }

  private hooksFor(job: Job, running: Running): Hooks {
    const { id, end, stop } = running;
    const questions = questionsFor(this.bus, id, end.signal);
    const ended = aborted(end.signal)
      .then(() => sleep(ANSWER_SECONDS))
      .then(() => false);
    return {
      ...questions,
      signal: end.signal,
      stop: stop.signal,
      onProgress: (progress) => {
        if (!this.redisProblem()) job.updateProgress(progress).catch(() => {});
      },
      confirm: async () => (await questions.confirm()) && Promise.race([running.renew(), ended]),
    };
  }

  private async handleCommand(command: WorkerCommand): Promise<unknown> {
    if (command.type === 'send') return this.sends.answer(command);
    if (command.type === 'discard')
      return this.running.has(command.key) || this.parts.executor.release({ key: command.key, turn: 0 }, true);
    const running = [...this.running.values()].find(({ id }) => id === command.job);
    return command.type === 'stop' ? running?.stop.abort() : running?.end.abort('cancel' satisfies EndReason);
  }

  private async close(): Promise<void> {
    this.stopping = true;
    const closed = this.worker.close().catch(() => {});
    await within(1, this.publishStatus(false));
    for (const { end } of this.running.values()) end.abort('shutdown' satisfies EndReason);
    await Promise.all([...this.running.values()].map(({ done }) => done));
    await within(3, closed);
    this.bus.close();
    this.redis.disconnect();
    await this.parts.executor.close();
  }
}
