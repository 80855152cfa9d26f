import * as z from 'zod';
import type { Admission } from './admission.ts';
import type { Attempt } from './attempt.ts';
import type { Episode, EpisodeRequest } from './episode.ts';
import type { Outcome } from './outcome.ts';
import type { Route, RouteChoice, WorkerCredentials } from './route.ts';

export const progressSchema = z.object({
  stage: z.enum(['starting', 'downloading', 'recording', 'processing']),
  worker: z.string(),
  title: z.string().optional(),
  bytes: z.number(),
  total: z.number().optional(),
  /** The part of `total` that the site or the server stated, and that is no estimate. */
  announced: z.number().optional(),
  speed: z.number().optional(),
  eta: z.number().optional(),
});

export type Progress = z.infer<typeof progressSchema>;

export type EndReason = 'cancel' | 'shutdown';

/** How an attempt reaches back to the queue, which alone knows policy and history. */
export interface Hooks {
  /** Ends the attempt; its reason is an `EndReason`. */
  signal: AbortSignal;
  /** Ends a live recording and keeps it. */
  stop: AbortSignal;
  onProgress(progress: Progress): void;
  /** Picks from the worker's accounts and proxies; null when none may be used. */
  route(inventory: WorkerCredentials): Promise<Route | null>;
  /** Asked after extraction and before any media is fetched; false for a video that is already there, and for a live stream that has to wait for a slot. A video that is in another folder is admitted with that file as its source. */
  admit(archiveId: string, isLive?: boolean): Promise<Admission>;
  /** Asked for a verified video of the `tv` preset; null when no answer came before the attempt had to end. */
  numberEpisode(request: EpisodeRequest): Promise<Episode | null>;
  /** Asked last thing before files are moved into view; false when the attempt no longer owns its task. */
  confirm(): Promise<boolean>;
  /** Asked when a file is already in the place of one of the download's; true when it may become the task's own. */
  mayAdopt(path: string): Promise<boolean>;
}

/** For an attempt that belongs to no task: it takes the given route, and may fetch and place whatever it finds. */
export const unattendedHooks = (signal: AbortSignal, route: Route): Hooks => ({
  signal,
  stop: new AbortController().signal,
  onProgress: () => {},
  route: async () => route,
  admit: async () => true,
  numberEpisode: async () => null,
  confirm: async () => true,
  mayAdopt: async () => false,
});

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

/** What spares a listing from being read whole. */
export type ListingBounds = Pick<Attempt, 'limit' | 'feedVersion'>;

/** Asks yt-dlp about a link without downloading it. */
export type LookUp = (
  job: 'list' | 'formats',
  url: string,
  bounds?: ListingBounds,
  choice?: RouteChoice,
) => Promise<Outcome>;
