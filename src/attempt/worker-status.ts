import * as z from 'zod';
import type { OffPart } from './plugin-parts.ts';

export const offPartSchema = z.object({
  name: z.string(),
  reason: z.string(),
  effect: z.string(),
  isForSafety: z.boolean(),
}) satisfies z.ZodType<OffPart>;

/** How a machine that downloads is doing. */
export const workerStatusSchema = z.object({
  name: z.string(),
  connected: z.boolean(),
  slots: z.number(),
  busy: z.number(),
  freeBytes: z.number().nullable(),
  ytdlp: z.string(),
  lastSeen: z.number(),
  /** Why it takes no work. */
  problem: z.string().optional(),
  /** The parts of its yt-dlp plugin that are off. Missing when none is. */
  offParts: z.array(offPartSchema).optional(),
});

export type WorkerStatus = z.infer<typeof workerStatusSchema>;

/** Why a machine must not start downloads. */
export interface StorageProblem {
  kind: 'unmounted' | 'hung' | 'low_space' | 'disk_full' | 'permission';
  /** A clause, such as "the disk is full". */
  message: string;
}
