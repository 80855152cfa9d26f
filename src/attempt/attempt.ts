import * as z from 'zod';
import { modeSchema } from '../links/options/schema.ts';
import { feedItemSchema, feedVersionSchema } from './feed-item.ts';
import { filtersSchema } from './filters.ts';
import { upgradeSchema } from './upgrade.ts';

// The seam between the queue and whatever runs yt-dlp. All of it is plain JSON, so it can cross to another machine.

/** Where an entry stood in its collection. */
export const positionSchema = z.object({
  /** Its number on the page that the link names, when it has no link of its own. */
  item: z.int().positive().optional(),
  /** What yt-dlp would have handed down from the collection: playlist fields, and a feed's titles. */
  fields: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
  feedItem: feedItemSchema.optional(),
  /** The feed that lists `feedItem`, where an address that has lapsed is looked up again. */
  feedUrl: z.string().optional(),
});

/** The most connections to a site, and fragments at once, unless the settings say otherwise. */
export const DEFAULT_CONNECTIONS = 16;

const optionsSchema = z.object({
  quality: z.number(),
  container: z.string(),
  skip: z.array(z.enum(['hls', 'dash'])),
  fragments: z.number(),
  /** CONCURRENT_FRAGMENTS is set, so it also holds with an account. */
  areFragmentsChosen: z.boolean().optional(),
  sponsorCategories: z.array(z.string()),
  templates: z.object({
    media: z.string(),
    subtitle: z.string().optional(),
    thumbnail: z.string().optional(),
    info: z.string().optional(),
    chapter: z.string().optional(),
  }),
  /** The template is the `tv` preset. */
  isTv: z.boolean().optional(),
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
  /** The task's `attemptNumber`, under the name that released workers know. */
  turn: z.int(),
  job: z.enum(['download', 'list', 'formats']),
  url: z.string().regex(/^https?:\/\//i),
  site: z.string(),
  mode: modeSchema,
  position: positionSchema,
  options: optionsSchema,
  /** For a download: what a subscription asks of the video once it has been extracted. */
  filters: filtersSchema.optional(),
  /** For a download that is wanted only if it is better than this item's file. */
  upgrade: upgradeSchema.optional(),
  /** For a download that a chat waits for, where H.264 is worth a somewhat lower quality. */
  isForPhone: z.boolean().optional(),
  /** For a download that is wanted only while its broadcast is live, and not as a replay. */
  isRestOfRecording: z.boolean().optional(),
  /** For a listing: how many entries to read of each list, such as each tab of a channel. Without it, all are read. */
  limit: z.int().positive().optional(),
  /** For a listing: the version of the feed that is known, and need not be fetched again. */
  feedVersion: feedVersionSchema.optional(),
});

export type Attempt = z.infer<typeof attemptSchema>;
export type AttemptOptions = z.infer<typeof optionsSchema>;
export type PlaylistPosition = z.infer<typeof positionSchema>;
