import { z } from 'zod';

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
});

export type WorkerStatus = z.infer<typeof workerStatusSchema>;

/** Why a machine must not start downloads. */
export interface StorageProblem {
  kind: 'unmounted' | 'hung' | 'low_space' | 'disk_full' | 'permission';
  /** A clause, such as "the disk is full". */
  message: string;
}
