import type { Redis } from 'ioredis';
import * as z from 'zod';
import { type Attempt, attemptSchema } from '../attempt/attempt.ts';
import { episodeRequestSchema } from '../attempt/episode.ts';
import { failed, type Outcome } from '../attempt/outcome.ts';
import { workerCredentialsSchema } from '../attempt/route.ts';
import { workerStatusSchema } from '../attempt/worker-status.ts';
import { ytdlpReportSchema } from '../attempt/ytdlp-news.ts';
import type { RedisProblem } from './redis-problem.ts';

/** Raised whenever a payload changes in a way that an older release would misread. */
export const PROTOCOL = 2;

/** The protocol is in the queue's name, so that a worker of another release cannot take an attempt at all. */
export const QUEUE = `autodl-attempts-${PROTOCOL}`;
export const KEYS = { protocol: 'autodl:protocol', workers: 'autodl:workers' };
export const MANAGEMENT = 'management';
export const EVERY_WORKER = 'workers';

/** Channels ignore the database number, so their names hold it. That lets two fleets share one Redis. */
export const channelOf = (redis: Redis, address: string): string => `autodl:${redis.options.db ?? 0}:${address}`;

export const jobIdOf = ({ key, turn }: { key: string; turn: number }): string => `${key}-${turn}`;

/** A worker of release 1.1.0 would take an upgrade for a plain download, so it goes under a job that those refuse. */
export const toJobData = (attempt: Attempt): object => (attempt.upgrade ? { ...attempt, job: 'upgrade' } : attempt);

export const jobDataSchema = attemptSchema.extend({
  job: z.union([attemptSchema.shape.job, z.literal('upgrade').transform(() => 'download' as const)]),
});

/** Such a worker's own words do not say what is wrong. */
export function explainRefusedUpgrade(attempt: Attempt, outcome: Outcome): Outcome {
  const isRefused =
    !!attempt.upgrade && outcome.kind === 'failed' && / not valid at job$/.test(outcome.failure.message);
  if (!isRefused) return outcome;
  return { ...outcome, ...failed('unknown', `${outcome.worker} runs an older autodl, which cannot upgrade`) };
}

/** What a worker keeps in Redis about itself. Its `lastSeen` is by Redis's clock, which all machines share. */
export const rosterEntrySchema = workerStatusSchema.extend({
  protocol: z.number(),
  credentials: workerCredentialsSchema,
  /** Some of the staging folders on its disk. */
  staged: z.array(z.string()),
  /** It sends a file once for all the requests with one id. A worker of 1.1.0 does not. */
  remembersSends: z.boolean().optional(),
  /** A worker of release 1.1.0 has none, and one that cannot be read does not keep a worker from working. */
  ytdlpReport: ytdlpReportSchema.optional().catch(undefined),
});

export type RosterEntry = z.infer<typeof rosterEntrySchema>;

export const questionSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('route'), job: z.string(), credentials: workerCredentialsSchema }),
  z.object({ type: z.literal('admit'), job: z.string(), archiveId: z.string(), isLive: z.boolean().optional() }),
  z.object({ type: z.literal('episode'), job: z.string(), request: episodeRequestSchema }),
  z.object({ type: z.literal('confirm'), job: z.string() }),
  z.object({ type: z.literal('adopt'), job: z.string(), path: z.string() }),
  z.object({ type: z.literal('changed') }),
]);

export const commandSchema = z.discriminatedUnion('type', [
  z.object({ type: z.enum(['cancel', 'stop']), job: z.string() }),
  z.object({ type: z.literal('discard'), key: z.string().regex(/^\w[\w.-]*$/) }),
  z.object({
    type: z.literal('send'),
    id: z.string().optional(),
    path: z.string(),
    title: z.string(),
    origin: z.object({ chatId: z.number(), threadId: z.number().nullish(), replyTo: z.number().nullish() }),
    /** For the buttons under the file. */
    task: z
      .object({ id: z.number(), kind: z.enum(['video', 'live', 'collection', 'skipped']), mode: z.string() })
      .optional(),
  }),
]);

/** A worker answers a request with an id within this time, if only with `isSending`. */
export const SEND_REPORT_SECONDS = 2;

export const sendAnswerSchema = z.object({
  isSending: z.boolean().optional(),
  /** Why the file was not sent. */
  problem: z.string().optional(),
  /** The problem may pass, and the file has not arrived. */
  isTemporary: z.boolean().optional(),
  sent: z
    .object({
      chatId: z.number(),
      messageId: z.number(),
      uploaded: z.object({ kind: z.enum(['video', 'audio', 'document']), fileId: z.string() }).optional(),
    })
    .optional(),
});

export type SendAnswer = z.infer<typeof sendAnswerSchema>;

/** How a request to send stands. With `silent`, the worker is connected but has not answered. */
export type SendState =
  { state: 'sending' } | { state: 'silent' } | { state: 'away' } | ({ state: 'ended' } & SendAnswer);

export type Question = z.infer<typeof questionSchema>;
export type WorkerCommand = z.infer<typeof commandSchema>;
export type SendRequest = Omit<Extract<WorkerCommand, { type: 'send' }>, 'type'>;

export const incompatibility = (theirs: unknown): string =>
  `it speaks fleet protocol ${theirs} and this release of autodl speaks ${PROTOCOL}. Run the same release on every machine`;

export type FleetProblem = { kind: 'redis'; redis: RedisProblem } | { kind: 'no-worker' | 'no-capacity' };
