import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { dropInvisible } from '../find.ts';
import { parseModeWords } from '../mode.ts';
import { inQuotes, splitWords, unquote } from '../quoting.ts';
import { combine, findConflict, withoutDenied } from '../words/phrase.ts';
import { isOption, isUnknown, type Token, tokenize } from '../words/tokens.ts';
import type { Mode } from './table.ts';

const PLACEMENT = /^((?:--|—)?(?:folder|template|name)[:=])(.*)$/is;

/**
 * Reads words as they are read beside a link, for a place where they can only be options, such as a command's arguments.
 * Throws on a word that is no option, with the message that `describeUnknown` gives for it, and on options that conflict.
 */
export function readOptions(
  words: string[],
  describeUnknown: (word: string) => string,
): { mode: Mode; force: boolean } {
  const tokens = withoutDenied(tokensOf(words));
  const [unknown] = unknownAmong(tokens);
  if (unknown) throw new UserError(describeUnknown(wordAround(unknown.text, words.join(' '))));
  const options = tokens.filter(isOption);
  const { force = false, ...mode } = combine(options);
  const first = findConflict(options);
  const second = first && findConflict(options, [first]);
  if (first && second) throw new UserError(`'${first.text}' and '${second.text}' do not go together. Choose one.`);
  return { mode, force };
}

/** The words that `readOptions` would refuse. */
export function unknownWords(words: string[]): string[] {
  const unknown = new Set(unknownAmong(tokensOf(words)).map(({ text }) => text));
  return words.filter((word) => tokensOf([word]).some(({ text }) => unknown.has(text)));
}

/** The mode of a text of nothing but options, such as a table's cell. Undefined for any other. Throws on a mistyped option. */
export function readModeWords(text: string): Mode | undefined {
  const tokens = text.split('\n').flatMap((line) => withoutDenied(tokenize(dropInvisible(line))));
  if (!tokens.some(isOption) || unknownAmong(tokens).length > 0) return undefined;
  const { force: _, ...mode } = combine(tokens.filter(isOption));
  return mode;
}

/** For a place that can only hold a mode, such as a mode column. */
export function requireMode(text: string): Mode {
  const words = splitWords(text);
  const mayBeStored = !words.some((word) => /^\w+:$|,$/.test(word));
  const mode = (mayBeStored ? parseModeWords(words) : undefined) ?? readModeWords(text);
  if (!mode) throw new UserError(`'${shorten(text.trim(), 60)}' is no mode. A mode is words such as audio or 720p.`);
  return mode;
}

const tokensOf = (words: string[]): Token[] => tokenize(words.map(dropInvisible).map(closeValue).join(' '));

/** In a message, a folder or a name runs on over the following words. Here it ends where its word ends. */
function closeValue(word: string, at: number, words: string[]): string {
  const followsBareKey = PLACEMENT.exec(words[at - 1] ?? '')?.[2] === '';
  const [, key = '', value = followsBareKey ? word : ''] = PLACEMENT.exec(word) ?? [];
  const isOpen = value !== '' && unquote(value) === value && !/^["“„«「'‘]/.test(value);
  return isOpen ? `${key}${inQuotes(value)}` : word;
}

function unknownAmong(tokens: Token[]): Token[] {
  const unknown = tokens.filter((token) => isUnknown(token) || token.kind === 'shared');
  const isOnlyPolite = tokens.every(({ kind }) => kind === 'please' || kind === 'thanks');
  return tokens.some(isOption) || isOnlyPolite ? unknown : [...unknown, ...tokens];
}

/** A token may be a part of what was typed, as `kep` is of `kep:3`. */
function wordAround(token: string, text: string): string {
  const words = text.split(/\s+/);
  return words.find((word) => word === token) ?? words.find((word) => word.includes(token)) ?? token;
}
