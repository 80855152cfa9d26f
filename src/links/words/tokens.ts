import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { parseModeWords } from '../mode.ts';
import { inQuotes, QUOTED, unquote } from '../quoting.ts';
import { type Asked, type Certainty, DENIAL, FILLER, PLEASE, SHARE_TEXT, THANKS, WORDINGS } from './vocabulary.ts';

export interface OptionToken {
  kind: 'option';
  text: string;
  certainty: Certainty;
  /** Empty when the option is mistyped. */
  asked: Asked;
  mistake?: UserError;
}

type PlainKind = 'please' | 'thanks' | 'filler' | 'shared' | 'punctuation' | 'symbol' | 'word';

export type Token = OptionToken | { kind: PlainKind; text: string };

type Matcher = [pattern: RegExp, toToken: (text: string, groups: string[]) => Token];

export const isOption = (token: Token): token is OptionToken => token.kind === 'option';

export const isUnknown = (token: Token): boolean =>
  token.kind === 'word' || (isOption(token) && token.certainty === 'guess');

const KEY = '(?:folder|template|name)';
// An unquoted value reaches at most to a comma, a flag or the next key.
const VALUE = String.raw`${QUOTED}|(?!\s)(?:(?!\s(?:--|—\w|${KEY} ?[:=]))(?:%\([^)]{0,80}\)|[^,;])){1,1001}`;
const PLACEMENT = `(${KEY})(?: ?[:=] ?|(?<=[-—]name|folder|template) (?!${PLEASE}|called|named))(${VALUE})`;
const QUOTED_OR_UNEVEN = new RegExp(String.raw`[:=] ?(?:${QUOTED})|(\s+)|([！-～])`, 'gu');

let matchers: Matcher[] | undefined;

/** Splits text that holds no link into options, the words that go with options, punctuation, and other words. */
export function tokenize(text: string): Token[] {
  if (!text.trim()) return [];
  matchers ??= [[new RegExp(PLACEMENT, 'iuy'), placementToken], ...wordMatchers()];
  // Spacing and the wide characters of East Asian keyboards are evened out, except in a quoted value.
  const even = text.replace(QUOTED_OR_UNEVEN, (found, spacing?: string, wide?: string) =>
    spacing ? ' ' : (wide?.normalize('NFKC') ?? found),
  );
  const tokens: Token[] = [];
  for (let at = 0; at < even.length; ) {
    const token = /\s/.test(even.charAt(at)) ? undefined : tokenAt(even, at, matchers);
    if (token) tokens.push(token);
    at += token?.text.length ?? 1;
  }
  return tokens;
}

function tokenAt(text: string, at: number, rows: Matcher[] = []): Token | undefined {
  for (const [pattern, toToken] of rows) {
    pattern.lastIndex = at;
    const [found, ...groups] = pattern.exec(text) ?? [];
    if (found) return toToken(found, groups.filter(Boolean));
  }
  return undefined;
}

/** A match must end where a word ends. The letters are spelled out, since \p{L} is slow to compile so many times. */
const compile = (pattern: string): RegExp => new RegExp(`(?:${pattern})(?![a-z\\dß-öø-žа-я]|['’][a-z])`, 'iuy');

function wordMatchers(): Matcher[] {
  const plain = (kind: PlainKind, pattern: RegExp): Matcher => [pattern, (text) => ({ kind, text })];
  const options = WORDINGS.map(
    ([pattern, certainty, read]): Matcher => [
      compile(pattern),
      (text, groups) =>
        optionToken(text, certainty, () =>
          typeof read === 'function' ? read(...(groups[0] ? groups : [text])) : read,
        ),
    ],
  );
  return [
    plain('shared', compile(SHARE_TEXT)),
    // The number of a link in a list, and the article in "l'audio".
    plain('punctuation', /^\d{1,3}[.)](?= |$)|l['’]/iy),
    ...options,
    plain('word', compile(DENIAL)),
    plain('please', compile(PLEASE)),
    plain('thanks', compile(THANKS)),
    plain('filler', compile(FILLER)),
    // Chinese and Japanese put no space before an option. A sign that says no is as little understood as the word.
    plain('word', /[\u3040-\u9fff❌🚫⛔👎≠]|[\p{L}\p{N}][\p{L}\p{M}\p{N}'’_]*/uy),
    plain('punctuation', /[\p{P}+|<>=~`]/uy),
    plain('symbol', /[\s\S]/uy),
  ];
}

function optionToken(text: string, certainty: Certainty, read: () => Asked): OptionToken {
  try {
    return { kind: 'option', text, certainty, asked: read() };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { kind: 'option', text, certainty, asked: {}, mistake: error };
  }
}

/** A value without quotation marks ends at the next option. Where that leaves several words, its end is a guess. */
function placementToken(found: string, [key = '', given = '']: string[]): OptionToken {
  const isQuoted = unquote(given) !== given;
  const startsOptions = ({ index }: RegExpExecArray): boolean => {
    const next = given.slice(index, index + 60).replace(/^(?: (?:in|as|and|with|only|-))* /i, '');
    const token =
      /^(?:video|best)\b/i.test(next) && /name/i.test(key) ? undefined : tokenAt(next, 0, matchers?.slice(1));
    return !!token && ['option', 'please', 'thanks'].includes(token.kind) && !isUnknown(token);
  };
  const end = [...given.matchAll(/ /g)].find(startsOptions)?.index;
  const value = isQuoted ? given : given.slice(0, end).replace(/(?<=[\p{L}\p{N}])[.!]? ?$| $/u, '');
  const text = found.slice(0, found.length - given.length + value.length);
  return optionToken(text, isQuoted || !value.includes(' ') ? 'distinct' : 'guess', () => {
    if (!isQuoted && /^["“„«]/.test(value))
      throw new UserError(`The quotation mark in ${shorten(given, 60)} is not closed.`);
    return parseModeWords([`${key}:${inQuotes(unquote(value))}`]) ?? {};
  });
}
