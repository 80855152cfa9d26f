import { type Option, rowsOf, type ValuesOf, type WithExample } from '../../links/options/option.ts';
import { countUpTo, DATE, OFF_BY_DEFAULT, ON_BY_DEFAULT, PHRASES, SPAN, type WithDefault } from './values.ts';

// Every option that a subscription has beside those of a link. All fronts derive theirs from these rows.

const MAX_COUNT = 1_000_000;
const MAX_DAYS = 36_500;

/** It decides where the page shows an option. A `filter` also needs a rule in `attempt/filters.ts`. */
export type OptionGroup = 'filter' | 'backlog' | 'retention' | 'timing';

export type SubscriptionOption = Option & WithExample & { type: WithDefault<unknown>; group: OptionGroup };

export const SUBSCRIPTION_OPTION_TABLE = {
  shorts: {
    word: 'shorts',
    flag: '--shorts',
    help: 'fetch shorts',
    label: 'Shorts',
    type: ON_BY_DEFAULT,
    group: 'filter',
  },
  live: {
    word: 'live',
    flag: '--live',
    help: 'fetch live streams and their recordings',
    label: 'Live streams',
    type: ON_BY_DEFAULT,
    group: 'filter',
  },
  minDuration: {
    word: 'min-duration',
    flag: '--min-duration <time>',
    help: 'leave out shorter videos',
    label: 'At least this long',
    example: '5m',
    type: SPAN,
    group: 'filter',
  },
  maxDuration: {
    word: 'max-duration',
    flag: '--max-duration <time>',
    help: 'leave out longer videos',
    label: 'At most this long',
    example: '2h',
    type: SPAN,
    group: 'filter',
  },
  match: {
    word: 'match',
    flag: '--match <words>',
    help: 'only titles with one of these',
    label: 'Title has one of',
    example: 'interview,talk',
    type: PHRASES,
    group: 'filter',
  },
  reject: {
    word: 'reject',
    flag: '--reject <words>',
    help: 'no title with one of these',
    label: 'Title has none of',
    example: 'trailer,teaser',
    type: PHRASES,
    group: 'filter',
  },
  backlog: {
    word: 'backlog',
    flag: '--backlog',
    help: 'also fetch what is there already',
    label: 'Also fetch what was published before',
    type: OFF_BY_DEFAULT,
    group: 'backlog',
  },
  since: {
    word: 'since',
    flag: '--since <date>',
    help: 'fetch the backlog from this day on',
    label: 'Only since',
    example: '2025-01-31',
    type: DATE,
    group: 'backlog',
  },
  latest: {
    word: 'latest',
    flag: '--latest <count>',
    help: 'fetch this many of the newest of the backlog',
    label: 'Only the newest',
    example: '3',
    type: countUpTo(MAX_COUNT),
    group: 'backlog',
  },
  keep: {
    word: 'keep',
    flag: '--keep <count>',
    help: 'keep this many items, and delete older ones',
    label: 'Newest items to keep',
    example: '10',
    type: countUpTo(MAX_COUNT),
    group: 'retention',
  },
  keepDays: {
    word: 'keep-days',
    flag: '--keep-days <days>',
    help: 'delete items after this many days',
    label: 'Days to keep them',
    example: '30',
    type: countUpTo(MAX_DAYS),
    group: 'retention',
  },
  delay: {
    word: 'delay',
    flag: '--delay <time>',
    help: 'wait before fetching a new item',
    label: 'Wait before fetching',
    example: '1d',
    type: SPAN,
    group: 'timing',
  },
  every: {
    word: 'every',
    flag: '--every <time>',
    help: 'its own interval between checks',
    label: 'Check every',
    example: '6h',
    type: SPAN,
    group: 'timing',
  },
} satisfies Record<string, SubscriptionOption>;

type Table = typeof SUBSCRIPTION_OPTION_TABLE;

/** Null is "not set", and times are in seconds. The database and the JSON hold them as `choices`. */
export type SubscriptionOptions = ValuesOf<Table>;

export type FilterName = { [Name in keyof Table]: Table[Name]['group'] extends 'filter' ? Name : never }[keyof Table];

export const SUBSCRIPTION_OPTIONS = rowsOf<keyof Table, SubscriptionOption>(SUBSCRIPTION_OPTION_TABLE);

export const DEFAULT_OPTIONS = Object.fromEntries(
  SUBSCRIPTION_OPTIONS.map(({ name, type }) => [name, type.default]),
) as SubscriptionOptions;

export const wantsBacklog = ({ backlog, since, latest }: SubscriptionOptions): boolean =>
  backlog || since !== null || latest !== null;
