import { UserError } from '../../utils/errors.ts';
import { dropInvisible } from '../find.ts';
import { combine, isOption } from '../wishes/read-words.ts';
import { isObeyable, type Token, tokenize } from '../wishes/tokens.ts';
import type { Mode } from './table.ts';

/**
 * Reads a text as it is read beside a link, for a place where it can only be options, such as a command's arguments.
 * Throws on a word that is no option, with the message that `describeUnknown` gives for it.
 */
export function readOptions(text: string, describeUnknown: (word: string) => string): { mode: Mode; force: boolean } {
  const tokens = tokenize(dropInvisible(text));
  const options = tokens.filter(isOption);
  const isOnlyPolite = tokens.every(({ kind }) => kind === 'please' || kind === 'thanks');
  const unknown = tokens.find(isUnknown) ?? (options.length === 0 && !isOnlyPolite ? tokens[0] : undefined);
  if (unknown) throw new UserError(describeUnknown(wordAround(unknown.text, text)));
  const { mode, force } = combine(options, []);
  return { mode, force };
}

const isUnknown = (token: Token): boolean =>
  isOption(token) ? !isObeyable(token) : token.kind === 'word' || token.kind === 'shared';

/** A token may be a part of what was typed, as `kep` is of `kep:3`. */
function wordAround(token: string, text: string): string {
  const words = text.split(/\s+/);
  return words.find((word) => word === token) ?? words.find((word) => word.includes(token)) ?? token;
}
