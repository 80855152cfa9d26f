import { z } from 'zod';
import { formatDate, formatLength } from '../utils/time/spans.ts';

/** What a listing or an extraction says about a video. Whatever it does not say passes every filter. */
export const factsSchema = z.object({
  title: z.string().optional(),
  /** Seconds. */
  duration: z.number().optional(),
  publishedAt: z.number().optional(),
  /** For a rough date such as "3 years ago": the latest moment at which it can have been published. */
  publishedBy: z.number().optional(),
  isShort: z.boolean().optional(),
  /** A live stream: announced, running or over. */
  isLive: z.boolean().optional(),
  /** It is for members, or needs a login. */
  isRestricted: z.boolean().optional(),
});

export const filtersSchema = z.object({
  shorts: z.boolean(),
  live: z.boolean(),
  minDuration: z.number().nullable(),
  maxDuration: z.number().nullable(),
  match: z.array(z.string()),
  reject: z.array(z.string()),
  /** The earliest time of publication that passes. */
  notBefore: z.number().nullable(),
});

export type Facts = z.infer<typeof factsSchema>;
export type Filters = z.infer<typeof filtersSchema>;

/** Why the filters turn the video down, if they do. A listing and an extraction are judged alike. */
export function reasonToSkip(filters: Filters, facts: Facts): string | undefined {
  if (facts.isShort && !filters.shorts) return 'It is a short.';
  if (facts.isLive && !filters.live) return 'It is a live stream.';
  return wrongLength(filters, facts) ?? wrongTitle(filters, facts) ?? tooOld(filters, facts);
}

export function isPublishedBefore({ publishedAt, publishedBy }: Facts, time: number | null): boolean {
  return time !== null && (publishedAt ?? publishedBy ?? Infinity) < time;
}

function wrongLength({ minDuration, maxDuration }: Filters, { duration }: Facts): string | undefined {
  if (!duration) return undefined;
  const lasts = `It lasts ${formatLength(duration)}`;
  if (minDuration !== null && duration < minDuration) return `${lasts}, less than ${formatLength(minDuration)}.`;
  if (maxDuration !== null && duration > maxDuration) return `${lasts}, more than ${formatLength(maxDuration)}.`;
  return undefined;
}

function wrongTitle({ match, reject }: Filters, { title }: Facts): string | undefined {
  if (!title) return undefined;
  const isInTitle = (words: string): boolean => fold(title).includes(fold(words));
  const rejected = reject.find(isInTitle);
  if (rejected !== undefined) return `Its title has "${rejected}".`;
  if (match.length > 0 && !match.some(isInTitle)) return `Its title lacks "${match.join('" or "')}".`;
  return undefined;
}

function tooOld({ notBefore }: Filters, facts: Facts): string | undefined {
  if (notBefore === null || !isPublishedBefore(facts, notBefore)) return undefined;
  return `It was published before ${formatDate(notBefore)}.`;
}

/** Upper case joins more letters than lower case does, such as ß with ss and the two Greek sigmas. */
const fold = (text: string): string =>
  text.normalize('NFKC').toLowerCase().replaceAll('i\u0307', 'i').toUpperCase().replace(/\s+/g, ' ');
