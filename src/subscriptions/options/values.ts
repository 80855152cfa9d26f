import { SWITCH, type ValueType } from '../../links/options/option.ts';
import { UserError } from '../../utils/errors.ts';
import { formatCount, shorten } from '../../utils/format.ts';
import { DAY, formatLength, parseSpan } from '../../utils/time/spans.ts';

// The kinds of value that a subscription's options take. An empty text is "not set".

const MAX_PHRASES = 50;
const MAX_PHRASE_LENGTH = 200;

export type WithDefault<Value> = ValueType<Value> & { default: Value };

export const ON_BY_DEFAULT = { ...SWITCH, default: true };
export const OFF_BY_DEFAULT = { ...SWITCH, default: false };

export const SPAN: WithDefault<number | null> = {
  input: 'text',
  default: null,
  schema(zod) {
    const error = 'a time from 1s to 365d';
    const seconds = zod.number({ error }).min(1, { error });
    return seconds
      .max(365 * DAY, { error })
      .nullable()
      .describe('in seconds');
  },
  parse(text, word) {
    const seconds = text === '' ? 0 : parseSpan(text);
    if (seconds === undefined)
      throw new UserError(`The option ${word} is a time such as 90s, 5m, 1h30m or 2d, got '${shorten(text, 60)}'.`);
    return seconds || null;
  },
  print: (seconds) => (seconds === null ? '' : formatLength(seconds)),
};

export function countUpTo(max: number): WithDefault<number | null> {
  const error = `a whole number from 1 to ${formatCount(max)}`;
  return {
    input: 'number',
    default: null,
    schema: (zod) => zod.int({ error }).min(1, { error }).max(max, { error }).nullable(),
    parse(text, word) {
      if (text === '') return null;
      const count = /^\d+$/.test(text) ? Number(text) : 0;
      if (count < 1 || count > max)
        throw new UserError(`The option ${word} must be ${error}, got '${shorten(text, 60)}'.`);
      return count;
    },
    print: (count) => String(count ?? ''),
  };
}

export const PHRASES: WithDefault<string[]> = {
  input: 'text',
  default: [],
  schema(zod) {
    const error = `at most ${MAX_PHRASES} words or phrases, each of 1 to ${MAX_PHRASE_LENGTH} characters with no comma`;
    const phrase = zod
      .string({ error })
      .trim()
      .max(MAX_PHRASE_LENGTH, { error })
      .regex(/^[^,\p{Cc}]+$/u, { error });
    return zod.array(phrase, { error }).max(MAX_PHRASES, { error }).describe('in any letter case');
  },
  parse(text) {
    const phrases = text.split(/[,，、]/).map((phrase) => phrase.trim());
    return [...new Set(phrases.filter(Boolean))];
  },
  print: (phrases) => phrases.join(','),
};

export const DATE: WithDefault<string | null> = {
  input: 'date',
  default: null,
  schema: (zod) => zod.iso.date({ error: 'a date such as 2025-01-31' }).nullable(),
  parse: (text) => text || null,
  print: (day) => day ?? '',
};
