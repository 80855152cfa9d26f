import { z } from 'zod';
import type { Filters } from '../../attempt/filters.ts';
import { modeSchema } from '../../links/mode.ts';
import { UserError } from '../../utils/errors.ts';
import { formatCount } from '../../utils/format.ts';
import { DAY, formatLength } from '../../utils/time/spans.ts';

const MAX_COUNT = 1_000_000;
const MAX_DAYS = 36_500;
const MAX_PHRASES = 50;
const MAX_PHRASE_LENGTH = 200;

const count = (max: number) => {
  const error = `a whole number from 1 to ${formatCount(max)}`;
  return z.int({ error }).min(1, { error }).max(max, { error }).nullable();
};
const seconds = (min: number) => {
  const error = `a time from ${formatLength(min)} to 365d`;
  return z
    .number({ error })
    .min(min, { error })
    .max(365 * DAY, { error })
    .nullable();
};
const phrases = () => {
  const error = `at most ${MAX_PHRASES} words or phrases, each of 1 to ${MAX_PHRASE_LENGTH} characters with no comma`;
  const phrase = z
    .string({ error })
    .trim()
    .max(MAX_PHRASE_LENGTH, { error })
    .regex(/^[^,\p{Cc}]+$/u, { error });
  return z.array(phrase, { error }).max(MAX_PHRASES, { error });
};
const flag = () => z.boolean({ error: 'true or false' });

/** What a subscription chooses beside its mode. Null is "not set", and times are in seconds. */
export const choicesSchema = z.object({
  shorts: flag().describe('Whether shorts are fetched'),
  live: flag().describe('Whether live streams and their recordings are fetched'),
  minDuration: seconds(1).describe('The shortest video, in seconds. An unknown length passes'),
  maxDuration: seconds(1).describe('The longest video, in seconds. An unknown length passes'),
  match: phrases().describe('The title must have one of these, in any letter case'),
  reject: phrases().describe('The title must have none of these, in any letter case'),
  backlog: flag().describe('Whether what was there before subscribing is fetched, within `since` and `latest`'),
  since: z.iso.date({ error: 'a date such as 2025-01-31' }).nullable().describe('Fetch the backlog from this day on'),
  latest: count(MAX_COUNT).describe('Fetch this many of the newest items of the backlog'),
  keep: count(MAX_COUNT).describe('Keep this many items, and delete older ones'),
  keepDays: count(MAX_DAYS).describe('Delete items after this many days'),
  delay: seconds(1).describe('Seconds to wait before a new item is fetched'),
  every: seconds(1).describe('Seconds between checks, in place of SUBSCRIPTION_INTERVAL_MIN'),
});

/** An edit. Whatever it leaves out stays as it is; `mode`, which holds the folder and the template, is replaced whole. */
export const changesSchema = z.strictObject({ ...choicesSchema.shape, mode: modeSchema }).partial();

export type Choices = z.infer<typeof choicesSchema>;
export type Changes = z.infer<typeof changesSchema>;

export const DEFAULT_CHOICES: Choices = {
  shorts: true,
  live: true,
  minDuration: null,
  maxDuration: null,
  match: [],
  reject: [],
  backlog: false,
  since: null,
  latest: null,
  keep: null,
  keepDays: null,
  delay: null,
  every: null,
};

/** The choices after an edit. Throws when they are out of range or contradict each other. */
export function applyChanges(before: Choices, changes: Partial<Choices>): Choices {
  const given = Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined));
  // Turning the backlog off also ends the choices that fetch a part of it.
  const ended = changes.backlog === false ? { since: null, latest: null } : {};
  const parsed = choicesSchema.safeParse({ ...before, ...ended, ...given });
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    throw new UserError(`The choice ${wordOf(String(issue?.path[0]))} must be ${issue?.message}.`);
  }
  const { minDuration, maxDuration } = parsed.data;
  if (minDuration !== null && maxDuration !== null && minDuration > maxDuration) {
    throw new UserError(
      `No video can last at least ${formatLength(minDuration)} and at most ${formatLength(maxDuration)}.`,
    );
  }
  return parsed.data;
}

/** A choice's name as its flag and its chat word spell it. */
export const wordOf = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

export const wantsBacklog = ({ backlog, since, latest }: Choices): boolean =>
  backlog || since !== null || latest !== null;

export const sinceTime = ({ since }: Choices): number | null => (since === null ? null : Date.parse(since) / 1000);

/** An item of the backlog that was published before this time would be deleted at once. */
export const retentionTime = ({ keepDays }: Choices, now: number): number | null =>
  keepDays === null ? null : now - keepDays * DAY;

export function filtersOf(choices: Choices, notBefore: number | null = null): Filters {
  const { shorts, live, minDuration, maxDuration, match, reject } = choices;
  return { shorts, live, minDuration, maxDuration, match, reject, notBefore };
}
