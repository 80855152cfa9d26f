import { UserError } from '../../utils/errors.ts';
import { dropInvisible } from '../find.ts';
import { inQuotes, unquote } from '../quoting.ts';
import { combine, isOption } from '../wishes/read-words.ts';
import { isObeyable, type Token, tokenize } from '../wishes/tokens.ts';
import type { Mode } from './table.ts';

const PLACEMENT = /^((?:--|—)?(?:folder|template|name)[:=])(.*)$/is;

/**
 * Reads words as they are read beside a link, for a place where they can only be options, such as a command's arguments.
 * Throws on a word that is no option, with the message that `describeUnknown` gives for it.
 */
export function readOptions(
  words: string[],
  describeUnknown: (word: string) => string,
): { mode: Mode; force: boolean } {
  const tokens = tokensOf(words);
  const [unknown] = unknownAmong(tokens);
  if (unknown) throw new UserError(describeUnknown(wordAround(unknown.text, words.join(' '))));
  const { mode, force } = combine(tokens.filter(isOption), []);
  return { mode, force };
}

/** The words that `readOptions` would refuse. */
export function unknownWords(words: string[]): string[] {
  const unknown = new Set(unknownAmong(tokensOf(words)).map(({ text }) => text));
  return words.filter((word) => tokensOf([word]).some(({ text }) => unknown.has(text)));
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
  const unknown = tokens.filter(isUnknown);
  const isOnlyPolite = tokens.every(({ kind }) => kind === 'please' || kind === 'thanks');
  return tokens.some(isOption) || isOnlyPolite ? unknown : [...unknown, ...tokens];
}

const isUnknown = (token: Token): boolean =>
  isOption(token) ? !isObeyable(token) : token.kind === 'word' || token.kind === 'shared';

/** A token may be a part of what was typed, as `kep` is of `kep:3`. */
function wordAround(token: string, text: string): string {
  const words = text.split(/\s+/);
  return words.find((word) => word === token) ?? words.find((word) => word.includes(token)) ?? token;
}
