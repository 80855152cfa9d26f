import * as z from 'zod';
import { positionSchema } from './attempt.ts';
import { FAILURE_CLASSES } from './failure-classes.ts';
import { feedVersionSchema } from './feed-item.ts';
import { factsSchema } from './filters.ts';
import { routeSchema } from './route.ts';
import { pictureSchema, withheldSchema } from './upgrade.ts';

const fileSchema = z.object({
  path: z.string(),
  role: z.enum(['media', 'chapter', 'subtitle', 'thumbnail', 'info']),
  bytes: z.number(),
});

/** What the site says about a video. */
const detailsSchema = z.object({
  id: z.string().optional(),
  uploader: z.string().optional(),
  /** As in 2024-03-15. */
  uploadDate: z.string().optional(),
  /** Seconds. */
  duration: z.number().optional(),
  description: z.string().optional(),
  /** Measured from the file. */
  picture: pictureSchema.optional(),
  withheld: withheldSchema.optional(),
  /** The NFO file and art that were written for its show, and that belong to no one episode. */
  showFiles: z.array(fileSchema).optional(),
  /** The folders that were made for its files. */
  madeFolders: z.array(z.string()).optional(),
});

const failureSchema = z.object({
  class: z.enum(FAILURE_CLASSES),
  message: z.string(),
  /** The site wants a login, or a better one, as against refusing this one video to everybody. */
  blamesAccount: z.boolean().optional(),
  /** Only this post wants the better login, as with an age limit. Another account is tried, and none is banned. */
  concernsOnePost: z.boolean().optional(),
  /** Seconds until an announced start. */
  startsIn: z.number().optional(),
  /** Another attempt would end the same way, so the task fails now, whatever its class. */
  permanent: z.boolean().optional(),
  /** Part of the video arrived and plays, so the `partial` mode would keep it. */
  canKeepPartial: z.boolean().optional(),
});

const entrySchema = z.object({
  url: z.string(),
  title: z.string().optional(),
  /** Tells apart the entries that share a link. */
  entryKey: z.string().optional(),
  /** A feed's own id for the item. */
  guid: z.string().optional(),
  /** The site's own id for an entry that has a link of its own, after the name of its extractor. */
  siteId: z.string().optional(),
  facts: factsSchema.optional(),
  /** Set when the listing already shows that a filter turns the entry down. */
  skipReason: z.string().optional(),
  position: positionSchema,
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
    details: detailsSchema.optional(),
  }),
  z.object({
    kind: z.literal('entries'),
    title: z.string(),
    entries: z.array(entrySchema),
    /** The entries are the videos of one post, as against those of a playlist, a channel or a feed. */
    post: z.boolean().optional(),
    feedVersion: feedVersionSchema.optional(),
    /** The feed is still of the version that the attempt named, so no entries are given. */
    isUnchanged: z.boolean().optional(),
    warnings: z.array(z.string()),
  }),
  z.object({
    kind: z.literal('formats'),
    title: z.string(),
    qualities: z.array(z.object({ quality: z.number(), bytes: z.number().optional() })),
    audioBytes: z.number().optional(),
    /** Every picture is named as another codec. */
    lacksH264: z.boolean().optional(),
    subtitles: z.array(z.string()),
    automaticSubtitles: z.array(z.string()),
  }),
  /** With `itemId`, the copy that was to be made of that item would have been that item's own file. */
  z.object({ kind: z.literal('duplicate'), archiveId: z.string(), itemId: z.int().optional() }),
  /** A filter turned the video down, or an upgrade found no file that may replace the old one. */
  z.object({
    kind: z.literal('skipped'),
    title: z.string().optional(),
    reason: z.string(),
    facts: factsSchema.optional(),
    /** For an upgrade that fetched no media. */
    offersNothingBetter: z.boolean().optional(),
    withheld: withheldSchema.optional(),
  }),
  z.object({ kind: z.literal('failed'), failure: failureSchema }),
  /** No account or proxy could be had. */
  z.object({ kind: z.literal('unrouted') }),
  z.object({ kind: z.literal('interrupted') }),
  /** Its worker died while running it. */
  z.object({ kind: z.literal('crashed') }),
]);

export const outcomeSchema = z.intersection(
  resultSchema,
  z.object({
    worker: z.string(),
    route: routeSchema,
    log: z.string(),
    staleCookies: z.boolean().optional(),
    /** Whether a verified file is left in the worker's staging folder. Missing when that is not known. */
    hasUnplacedFile: z.boolean().optional(),
  }),
);

export type PlacedFile = z.infer<typeof fileSchema>;
export type Details = z.infer<typeof detailsSchema>;
export type Failure = z.infer<typeof failureSchema>;
export type Entry = z.infer<typeof entrySchema>;
export type Result = z.infer<typeof resultSchema>;
export type ResultOf<Kind extends Result['kind']> = Extract<Result, { kind: Kind }>;
export type Outcome = z.infer<typeof outcomeSchema>;

/** Why the rest of a recording is skipped. */
export const BROADCAST_OVER = 'The broadcast is over, so there was no more to record.';

export const failed = (failureClass: Failure['class'], message: string): ResultOf<'failed'> => ({
  kind: 'failed',
  failure: { class: failureClass, message },
});

/** An outcome for an attempt that never got as far as running yt-dlp. */
export const bareOutcome = (result: Result, worker = ''): Outcome => ({ ...result, worker, route: {}, log: '' });
