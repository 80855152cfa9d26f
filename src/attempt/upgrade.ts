import * as z from 'zod';

// What policy and execution say to each other about a better quality.

/** Encoders round a side up, as 1080 to 1088, which makes no better picture. */
const NOTICEABLE_GAIN = 1.05;
const WITHHELD_WARNING = /^The site lists \d+p, but handed out only /;

/** In pixels, as the picture is shown. */
export const pictureSchema = z.object({ width: z.number(), height: z.number() });

/** The item whose file an attempt is to replace. */
export const upgradeSchema = z.object({
  path: z.string(),
  /** Zero where it is not known. */
  bytes: z.number(),
  height: z.number(),
  /** The paths of its split chapters. */
  chapters: z.array(z.string()),
  /** The site's own id for its video. */
  siteId: z.string().optional(),
});

/** A quality within the cap that the site lists and does not hand out. */
export const withheldSchema = z.object({
  quality: z.number(),
  /** The quality that came in its place. */
  given: z.number(),
  /** The version of yt-dlp that met it. */
  ytdlp: z.string(),
});

export type Picture = z.infer<typeof pictureSchema>;
export type Upgrade = z.infer<typeof upgradeSchema>;
export type Withheld = z.infer<typeof withheldSchema>;

/** A picture is better than one of this height when it is higher than the result. */
export const heightToBeat = (height: number): number => Math.floor(height * NOTICEABLE_GAIN);

/** What a picture is called, as 1080 for 1080p. */
export const shorterSide = ({ width, height }: Picture): number => Math.min(width, height);

const RETRIES_FOLLOW = 'The service tries again over the next days, and "upgrade" does so at once.';
const NO_RETRIES = 'This file cannot be upgraded, so send the link again later with "force".';

export const describeWithheld = ({ quality, given }: Withheld): string =>
  `The site lists ${quality}p, but handed out only ${given}p. ${RETRIES_FOLLOW}`;

export const withoutPromiseOfRetries = (warning: string): string => warning.replace(RETRIES_FOLLOW, NO_RETRIES);

export const isWithheldWarning = (warning: string): boolean => WITHHELD_WARNING.test(warning);
