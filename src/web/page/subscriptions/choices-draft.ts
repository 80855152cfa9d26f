import { formatLength, parseSpan } from '../../../utils/time/spans.ts';
import type { Subscription, SubscriptionEdit } from '../../api/types.ts';
import { draftOfMode, type ModeDraft, wordsOfDraft } from '../mode/mode-draft.ts';

type Choices = Subscription['choices'];

const SPANS = ['minDuration', 'maxDuration', 'delay', 'every'] as const;
const COUNTS = ['latest', 'keep', 'keepDays'] as const;

export type NumberChoice = (typeof SPANS)[number] | (typeof COUNTS)[number];

/** A subscription's choices as their form holds them. A new choice of the API fails to compile until it has a place here. */
export type ChoicesDraft = { mode: ModeDraft } & {
  [Name in Exclude<keyof Choices, 'mode'>]: Choices[Name] extends boolean ? boolean : string;
};

/** Without choices, it is the form of a new subscription. */
export function draftOfChoices(choices: Partial<Choices> = {}): ChoicesDraft {
  const span = (seconds?: number | null): string => (seconds ? formatLength(seconds) : '');
  return {
    mode: draftOfMode(choices.mode ?? {}),
    shorts: choices.shorts ?? true,
    live: choices.live ?? true,
    minDuration: span(choices.minDuration),
    maxDuration: span(choices.maxDuration),
    match: choices.match?.join(', ') ?? '',
    reject: choices.reject?.join(', ') ?? '',
    backlog: !!(choices.backlog || choices.since || choices.latest),
    since: choices.since ?? '',
    latest: String(choices.latest ?? ''),
    keep: String(choices.keep ?? ''),
    keepDays: String(choices.keepDays ?? ''),
    delay: span(choices.delay),
    every: span(choices.every),
  };
}

/** Why each field that cannot be read is wrong. */
export function problemsOf(draft: ChoicesDraft): Partial<Record<NumberChoice, string>> {
  const badSpans = SPANS.filter((name) => Number.isNaN(readSpan(draft[name])));
  const usedCounts = COUNTS.filter((name) => name !== 'latest' || draft.backlog);
  const badCounts = usedCounts.filter((name) => Number.isNaN(readCount(draft[name])));
  return Object.fromEntries([
    ...badSpans.map((name) => [name, 'Write a time such as 90s, 5m, 2h or 1d.']),
    ...badCounts.map((name) => [name, 'Write a whole number from 1, or leave it empty.']),
  ]);
}

/** Only what differs, so that saving does not undo what was changed in chat meanwhile. */
export function editBetween(before: ChoicesDraft, after: ChoicesDraft): SubscriptionEdit {
  const [old, wanted] = [read(before), read(after)];
  const names = Object.keys(wanted) as (keyof SubscriptionEdit)[];
  const changed = names.filter((name) => JSON.stringify(old[name]) !== JSON.stringify(wanted[name]));
  // A subscription may want a part of the backlog by `since` or `latest` alone, and still wants it when they are removed.
  if (changed.includes('since') || changed.includes('latest')) changed.push('backlog');
  return Object.fromEntries(changed.map((name) => [name, wanted[name]]));
}

function read(draft: ChoicesDraft): Required<SubscriptionEdit> {
  const { shorts, live, backlog } = draft;
  return {
    mode: wordsOfDraft(draft.mode),
    shorts,
    live,
    minDuration: readSpan(draft.minDuration),
    maxDuration: readSpan(draft.maxDuration),
    match: readPhrases(draft.match),
    reject: readPhrases(draft.reject),
    backlog,
    since: (backlog && draft.since) || null,
    latest: backlog ? readCount(draft.latest) : null,
    keep: readCount(draft.keep),
    keepDays: readCount(draft.keepDays),
    delay: readSpan(draft.delay),
    every: readSpan(draft.every),
  };
}

function readSpan(text: string): number | null {
  const seconds = text.trim() === '' ? 0 : (parseSpan(text) ?? Number.NaN);
  return seconds === 0 ? null : seconds;
}

function readCount(text: string): number | null {
  if (text.trim() === '') return null;
  return /^\s*[1-9]\d*\s*$/.test(text) ? Number(text) : Number.NaN;
}

const readPhrases = (text: string): string[] =>
  text
    .split(/[,，、]/)
    .map((phrase) => phrase.trim())
    .filter(Boolean);
