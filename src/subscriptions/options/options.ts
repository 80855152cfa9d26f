import * as z from 'zod';
import type { Filters } from '../../attempt/filters.ts';
import { shapeOf } from '../../links/options/option.ts';
import { modeSchema, ZOD } from '../../links/options/schema.ts';
import { UserError } from '../../utils/errors.ts';
import { DAY, formatLength } from '../../utils/time/spans.ts';
import { type FilterName, SUBSCRIPTION_OPTION_TABLE, SUBSCRIPTION_OPTIONS, type SubscriptionOptions } from './table.ts';

export { DEFAULT_OPTIONS, type SubscriptionOptions, wantsBacklog } from './table.ts';

export const subscriptionOptionsSchema = z.object(shapeOf(SUBSCRIPTION_OPTION_TABLE, ZOD));

/** An edit. Whatever it leaves out stays as it is; `mode`, which holds the folder and the template, is replaced whole. */
export const changesSchema = z.strictObject({ ...subscriptionOptionsSchema.shape, mode: modeSchema }).partial();

export type Changes = z.infer<typeof changesSchema>;

const FILTER_OPTIONS = SUBSCRIPTION_OPTIONS.filter(({ group }) => group === 'filter');

/** The options after an edit. Throws when they are out of range or contradict each other. */
export function applyChanges(before: SubscriptionOptions, changes: Partial<SubscriptionOptions>): SubscriptionOptions {
  const given = Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined));
  // Turning the backlog off also ends the options that fetch a part of it.
  const ended = changes.backlog === false ? { since: null, latest: null } : {};
  const parsed = subscriptionOptionsSchema.safeParse({ ...before, ...ended, ...given });
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    const option = SUBSCRIPTION_OPTIONS.find(({ name }) => name === issue?.path[0]);
    throw new UserError(`The option ${option?.word} must be ${issue?.message}.`);
  }
  const { minDuration, maxDuration } = parsed.data;
  if (minDuration !== null && maxDuration !== null && minDuration > maxDuration) {
    throw new UserError(
      `No video can last at least ${formatLength(minDuration)} and at most ${formatLength(maxDuration)}.`,
    );
  }
  return parsed.data;
}

export const sinceTime = ({ since }: SubscriptionOptions): number | null =>
  since === null ? null : Date.parse(since) / 1000;

/** An item of the backlog that was published before this time would be deleted at once. */
export const retentionTime = ({ keepDays }: SubscriptionOptions, now: number): number | null =>
  keepDays === null ? null : now - keepDays * DAY;

export function filtersOf(options: SubscriptionOptions, notBefore: number | null = null): Filters {
  const values = Object.fromEntries(FILTER_OPTIONS.map(({ name }) => [name, options[name]]));
  // The two types fail to compile when the table has a filter that `Filters` lacks, or the other way round.
  const filters: Pick<Filters, FilterName> = values as Pick<SubscriptionOptions, FilterName>;
  return { ...filters, notBefore };
}
