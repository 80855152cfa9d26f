import * as z from 'zod';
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

type Rule = (filters: Filters, facts: Facts) => string | false | undefined;

/** Each filter's reason to turn a video down. The first reason is the one that is shown. */
const RULES: Record<keyof Filters, Rule> = {
  shorts: ({ shorts }, { isShort }) => isShort && !shorts && 'It is a short.',
  live: ({ live }, { isLive }) => isLive && !live && 'It is a live stream.',
  minDuration({ minDuration }, { duration }) {
    if (minDuration === null || !duration || duration >= minDuration) return undefined;
    return `It lasts ${formatLength(duration)}, less than ${formatLength(minDuration)}.`;
  },
  maxDuration({ maxDuration }, { duration }) {
    if (maxDuration === null || !duration || duration <= maxDuration) return undefined;
    return `It lasts ${formatLength(duration)}, more than ${formatLength(maxDuration)}.`;
  },
  reject({ reject }, { title }) {
    const rejected = title && reject.find((words) => hasWords(title, words));
    return rejected ? `Its title has "${rejected}".` : undefined;
  },
  match({ match }, { title }) {
    if (!title || match.length === 0 || match.some((words) => hasWords(title, words))) return undefined;
    return `Its title lacks "${match.join('" or "')}".`;
  },
  notBefore: ({ notBefore }, facts) =>
    notBefore !== null && isPublishedBefore(facts, notBefore) && `It was published before ${formatDate(notBefore)}.`,
};

/** Why the filters turn the video down, if they do. A listing and an extraction are judged alike. */
export function reasonToSkip(filters: Filters, facts: Facts): string | undefined {
  for (const rule of Object.values(RULES)) {
    const reason = rule(filters, facts);
    if (reason) return reason;
  }
  return undefined;
}

export function isPublishedBefore({ publishedAt, publishedBy }: Facts, time: number | null): boolean {
  return time !== null && (publishedAt ?? publishedBy ?? Infinity) < time;
}

const hasWords = (title: string, words: string): boolean => fold(title).includes(fold(words));

/** Upper case joins more letters than lower case does, such as ß with ss and the two Greek sigmas. */
const fold = (text: string): string =>
  text.normalize('NFKC').toLowerCase().replaceAll('i\u0307', 'i').toUpperCase().replace(/\s+/g, ' ');
