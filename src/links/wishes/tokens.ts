import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { parseFolder, parseName, parseTemplateChoice } from '../placement.ts';
import { QUOTED, unquote } from '../quoting.ts';
import { type Asked, type Certainty, FILLER, PHRASES, PLEASE, SHARE_TEXT, THANKS } from './phrases.ts';

export interface OptionToken {
  kind: 'option';
  text: string;
  certainty: Certainty;
  /** Throws when the option is mistyped. */
  read(): Asked;
}

export const isObeyable = ({ certainty }: OptionToken): boolean => certainty !== 'guess' && certainty !== 'unsupported';

type PlainKind = 'please' | 'thanks' | 'filler' | 'shared' | 'stop' | 'comma' | 'separator' | 'symbol' | 'word';

export type Token = OptionToken | { kind: PlainKind; text: string };

type Matcher = [pattern: RegExp, toToken: (text: string, groups: string[]) => Token];

const KEY = '(?:folder|template|name)';
// An unquoted value ends at a comma, a flag or the next key.
const VALUE = String.raw`${QUOTED}|(?!\s)(?:(?!\s(?:--|—\w|${KEY} ?[:=]))(?:%\([^)]{0,80}\)|[^,;])){1,1001}`;
const PLACEMENTS: [pattern: string, certainty: Certainty][] = [
  [`(${KEY})[:=](${VALUE})`, 'exact'],
  [`(?:--|—)(${KEY})(?:=| )(${VALUE})`, 'exact'],
  [`(${KEY}) ?[:=] ?(${VALUE})`, 'likely'],
  [`(${KEY}) (${QUOTED})`, 'likely'],
  [`(?<=(?:in|into|to) (?:the |my |a )?)(folder) (?:called |named )?(${VALUE})`, 'common'],
  [String.raw`(folder|template) ([^\s,;]+)`, 'common'],
  [`(?:re)?(name|call)(?: it(?: to)?| to) (${VALUE})`, 'common'],
];

const QUOTED_OR_UNEVEN = new RegExp(String.raw`[:=] ?(?:${QUOTED})|(\s+)|([！-～])`, 'gu');

let matchers: { placements: Matcher[]; phrases: Matcher[] } | undefined;

/** Splits text that holds no link into options, the words that go with options, punctuation, and other words. */
export function tokenize(text: string): Token[] {
  if (!text.trim()) return [];
  matchers ??= { placements: PLACEMENTS.map(placementMatcher), phrases: phraseMatchers() };
  return scan(normalize(text), [...matchers.placements, ...matchers.phrases]);
}

function scan(text: string, rows: Matcher[]): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < text.length; ) {
    const token = /\s/.test(text.charAt(at)) ? undefined : tokenAt(text, at, rows);
    if (token) tokens.push(token);
    at += token?.text.length ?? 1;
  }
  return tokens;
}

/** Evens out spacing, and the wide digits and colons of East Asian keyboards. Text in quotation marks stays as it is. */
function normalize(text: string): string {
  return text.replace(QUOTED_OR_UNEVEN, (found, spacing?: string, wide?: string) =>
    spacing ? ' ' : (wide?.normalize('NFKC') ?? found),
  );
}

function tokenAt(text: string, at: number, rows: Matcher[]): Token | undefined {
  for (const [pattern, toToken] of rows) {
    pattern.lastIndex = at;
    const [found, ...groups] = pattern.exec(text) ?? [];
    if (found) return toToken(found, groups);
  }
  return undefined;
}

/** A phrase must end where a word ends. The letters are spelled out, since \p{L} is slow to compile so many times. */
const compile = (pattern: string): RegExp => new RegExp(`(?:${pattern})(?![a-z\\dß-öø-žа-я]|['’][a-z])`, 'iuy');

function phraseMatchers(): Matcher[] {
  const plain = (kind: PlainKind, pattern: RegExp): Matcher => [pattern, (text) => ({ kind, text })];
  const options = PHRASES.map(([pattern, certainty, read]): Matcher => {
    const toOption = (text: string, groups: string[]): OptionToken => ({
      kind: 'option',
      text,
      certainty,
      read: () => (typeof read === 'function' ? read(...(groups.length > 0 ? groups : [text])) : read),
    });
    return [compile(pattern), toOption];
  });
  return [
    plain('shared', compile(SHARE_TEXT)),
    ...options,
    plain('please', compile(PLEASE)),
    plain('thanks', compile(THANKS)),
    plain('filler', compile(String.raw`${FILLER}|@\w{2,32}bot`)),
    // What follows these is a reason, which ends the option as a comma would.
    plain('comma', compile('for|because|since|so that')),
    plain('word', /[\p{L}\p{N}][\p{L}\p{M}\p{N}'’_]*/uy),
    plain('stop', /[.!?…。]+/y),
    plain('comma', /[,;、+&]/y),
    plain('separator', /[\p{P}|<>=~`]/uy),
    plain('symbol', /[\s\S]/uy),
  ];
}

function placementMatcher([pattern, certainty]: (typeof PLACEMENTS)[number]): Matcher {
  const toOption = (found: string, [key = '', given = '']: string[]): OptionToken => {
    const isQuoted = unquote(given) !== given;
    const value = isQuoted ? given : withoutLaterOptions(given, !/folder|template/i.test(key));
    const text = found.slice(0, found.length - given.length + value.length);
    return { kind: 'option', text, certainty, read: () => readPlacement(key.toLowerCase(), value) };
  };
  return [new RegExp(pattern, 'iuy'), toOption];
}

function readPlacement(key: string, given: string): Asked {
  const value = unquote(given);
  if (value === given && /^["“„«]/.test(given))
    throw new UserError(`The quotation mark in ${shorten(given, 60)} is not closed.`);
  if (key === 'folder') return { folder: parseFolder(value) };
  return key === 'template' ? { template: parseTemplateChoice(value) } : { name: parseName(value) };
}

/** Of `My talks in 720p please`, the value is `My talks`. */
function withoutLaterOptions(value: string, isName: boolean): string {
  const tokens = scan(value, matchers?.phrases ?? []);
  const firstWordEnd = value.search(/\s|$/);
  const lastWord = tokens.findLastIndex(
    ({ kind, text }) => kind === 'word' || (isName && /^(?:video|best)$/i.test(text)),
  );
  let end = 0;
  for (const [index, token] of tokens.entries()) {
    const start = value.indexOf(token.text, end);
    const mayStartOptions = index > lastWord && start > firstWordEnd && /\s/.test(value.charAt(start - 1));
    if (mayStartOptions && startsOptions(tokens.slice(index))) return value.slice(0, start).trimEnd();
    end = start + token.text.length;
  }
  return value.replace(/(?<=[\p{L}\p{N}])[.!]?\s*$/u, '');
}

function startsOptions(tokens: Token[]): boolean {
  const first = tokens.find(({ text }) => !/^(?:in|as|and|with|only|--?)$/i.test(text));
  return first?.kind === 'please' || first?.kind === 'thanks' || (first?.kind === 'option' && isObeyable(first));
}
