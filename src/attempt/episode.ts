import * as z from 'zod';

// What an attempt with the `tv` preset asks the queue, which alone knows the numbers that have been given out.

export const episodeRequestSchema = z.object({
  /** Stays the same when the channel or the playlist is renamed. */
  showKey: z.string(),
  /** The folder's name, if the show has none yet. */
  folder: z.string(),
  /** The site's lasting name for the video. Without one, the task's link stands for it. */
  archiveId: z.string().optional(),
  /** Tells a clip or a part of a recording from the whole video. */
  part: z.string(),
  order: z.discriminatedUnion('by', [
    z.object({ by: z.literal('position'), index: z.int().positive() }),
    /** `day` is as in 2024-03-15, and `second` counts from its start, in UTC. */
    z.object({ by: z.literal('date'), day: z.iso.date(), second: z.number().optional() }),
  ]),
});

export const episodeSchema = z.object({ folder: z.string(), season: z.int(), episode: z.int() });

export type EpisodeRequest = z.infer<typeof episodeRequestSchema>;
export type Episode = z.infer<typeof episodeSchema>;
