import { z } from 'zod';
import { modeSchema } from '../links/mode.ts';
import { FAILURE_CLASSES } from './failure-classes.ts';

// The seam between the queue and whatever runs yt-dlp. All of it is plain JSON, so it can cross to another machine.

/** Where an entry stood in its collection. */
const placeSchema = z.object({
  /** Its number on the page that the link names, when it has no link of its own. */
  item: z.int().positive().optional(),
  /** What yt-dlp would have handed down from the collection: playlist fields, and a feed's titles. */
  fields: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
});

const optionsSchema = z.object({
  quality: z.number(),
  container: z.string(),
  skip: z.array(z.enum(['hls', 'dash'])),
  fragments: z.number(),
  sponsorCategories: z.array(z.string()),
  templates: z.object({
    media: z.string(),
    subtitle: z.string().optional(),
    thumbnail: z.string().optional(),
    info: z.string().optional(),
    chapter: z.string().optional(),
  }),
  thumbnail: z.boolean(),
  infoJson: z.boolean(),
  fileNames: z.enum(['unicode', 'windows', 'restricted']),
  maxEntries: z.number(),
  socketTimeout: z.number(),
  stallTimeout: z.number(),
});

export const attemptSchema = z.object({
  /** Names the staging folder. A task's attempts share it, so that one resumes another. */
  key: z.string().regex(/^[\da-f]{8}-\w+$/),
  /** Counts the task's attempts of every kind. */
  turn: z.int(),
  job: z.enum(['download', 'list', 'formats']),
  url: z.string().regex(/^https?:\/\//i),
  site: z.string(),
  mode: modeSchema,
  place: placeSchema,
  options: optionsSchema,
});

/** The accounts and proxies configured on one worker, with no secret in it. */
export const inventorySchema = z.object({
  worker: z.string(),
  accounts: z.array(z.object({ name: z.string(), sites: z.array(z.string()), expired: z.array(z.string()) })),
  proxies: z.array(z.string()),
});

export const routeSchema = z.object({
  account: z.string().optional(),
  /** Signed out on a site that has accounts. */
  guest: z.boolean().optional(),
  proxy: z.string().optional(),
});

export const progressSchema = z.object({
  stage: z.enum(['starting', 'downloading', 'recording', 'processing']),
  worker: z.string(),
  title: z.string().optional(),
  bytes: z.number(),
  total: z.number().optional(),
  speed: z.number().optional(),
  eta: z.number().optional(),
});

const fileSchema = z.object({
  path: z.string(),
  role: z.enum(['media', 'chapter', 'subtitle', 'thumbnail', 'info']),
  bytes: z.number(),
});

const failureSchema = z.object({
  class: z.enum(FAILURE_CLASSES),
  message: z.string(),
  /** The site wants a login, or a better one, as against refusing this one video to everybody. */
  blamesAccount: z.boolean().optional(),
  /** Seconds until an announced start. */
  startsIn: z.number().optional(),
});

const entrySchema = z.object({
  url: z.string(),
  title: z.string().optional(),
  /** Tells apart the entries that share a link. */
  part: z.string().optional(),
  /** A feed's own id for the item. */
  guid: z.string().optional(),
  place: placeSchema,
});

const resultSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('files'),
    title: z.string(),
    files: z.array(fileSchema).min(1),
    warnings: z.array(z.string()),
    live: z.boolean(),
    /** Set for a recording that ended before its stream did, and not because an admin stopped it. */
    endedBy: z.enum(['shutdown', 'fault']).optional(),
    archiveId: z.string().optional(),
  }),
  z.object({
    kind: z.literal('entries'),
    title: z.string(),
    entries: z.array(entrySchema),
    warnings: z.array(z.string()),
  }),
  z.object({
    kind: z.literal('formats'),
    title: z.string(),
    qualities: z.array(z.object({ quality: z.number(), bytes: z.number().optional() })),
    audioBytes: z.number().optional(),
    subtitles: z.array(z.string()),
    automaticSubtitles: z.array(z.string()),
  }),
  z.object({ kind: z.literal('duplicate'), archiveId: z.string() }),
  z.object({ kind: z.literal('failed'), failure: failureSchema }),
  /** No account or proxy could be had. */
  z.object({ kind: z.literal('unrouted') }),
  z.object({ kind: z.literal('interrupted') }),
  /** Its worker died under it. */
  z.object({ kind: z.literal('crashed') }),
]);

export const outcomeSchema = z.intersection(
  resultSchema,
  z.object({ worker: z.string(), route: routeSchema, log: z.string(), staleCookies: z.boolean().optional() }),
);

export type Attempt = z.infer<typeof attemptSchema>;
export type AttemptOptions = z.infer<typeof optionsSchema>;
export type Place = z.infer<typeof placeSchema>;
export type Inventory = z.infer<typeof inventorySchema>;
export type Route = z.infer<typeof routeSchema>;
export type Progress = z.infer<typeof progressSchema>;
export type PlacedFile = z.infer<typeof fileSchema>;
export type Failure = z.infer<typeof failureSchema>;
export type Entry = z.infer<typeof entrySchema>;
export type Result = z.infer<typeof resultSchema>;
export type ResultOf<Kind extends Result['kind']> = Extract<Result, { kind: Kind }>;
export type Outcome = z.infer<typeof outcomeSchema>;

export type EndReason = 'cancel' | 'shutdown';

/** How an attempt reaches back to the queue, which alone knows policy and history. */
export interface Hooks {
  /** Ends the attempt; its reason is an `EndReason`. */
  signal: AbortSignal;
  /** Ends a live recording and keeps it. */
  stop: AbortSignal;
  onProgress(progress: Progress): void;
  /** Picks from the worker's accounts and proxies; null when none may be used. */
  route(inventory: Inventory): Promise<Route | null>;
  /** Asked after extraction and before any media is fetched; false for a video that is already there. */
  admit(archiveId: string): Promise<boolean>;
  /** Asked last thing before files are moved into view; false when the attempt no longer owns its task. */
  confirm(): Promise<boolean>;
}

export interface Executor {
  /** Whether attempts outlive this process, to be picked up again by calling `run` with the same key and turn. */
  readonly remote: boolean;
  /** How many attempts it can run at once right now. */
  capacity(): number;
  /** Never rejects. */
  run(attempt: Attempt, hooks: Hooks): Promise<Outcome>;
  /** Called once an outcome is stored. With `ended`, what was kept for resuming goes too. */
  release(attempt: Pick<Attempt, 'key' | 'turn'>, ended: boolean): Promise<void>;
  /** Removes staging folders, except those of tasks that may still resume. */
  sweep(prefix: string, isNeeded: (key: string) => boolean): Promise<void>;
  /** Calls the listener when capacity may have grown. */
  onCapacity(listener: () => void): void;
  close(): Promise<void>;
}

export const failed = (failureClass: Failure['class'], message: string): ResultOf<'failed'> => ({
  kind: 'failed',
  failure: { class: failureClass, message },
});

/** An outcome for an attempt that never got as far as running yt-dlp. */
export const bareOutcome = (result: Result, worker = ''): Outcome => ({ ...result, worker, route: {}, log: '' });
