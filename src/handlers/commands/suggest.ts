import { distance } from 'fastest-levenshtein';
import { code, lines, type Text } from '../../chat/messaging/text.ts';
import { COMMANDS } from './catalog.ts';
import type { TypedCommand } from './command-text.ts';

const MAX_SUGGESTED = 3;
const MAX_REPEATED_LENGTH = 300;

/** The answer to a command that does not exist. */
export function describeUnknownCommand({ name, argument }: Pick<TypedCommand, 'name' | 'argument'>): Text {
  const suggested = suggestCommands(name).map((known) => `/${known}`);
  if (suggested.length === 0) return 'I do not know that command. /help lists them.';
  const canRepeat = suggested.length === 1 && argument !== '' && argument.length <= MAX_REPEATED_LENGTH;
  return lines(
    `I do not know that command. Did you mean ${suggested.join(' or ')}?`,
    canRepeat && code(`${suggested[0]} ${argument}`),
  );
}

/** The commands that are equally close to a name, and close enough to have been meant. */
export function suggestCommands(typed: string): string[] {
  const scores = COMMANDS.map(({ name, synonyms = [] }) => {
    // A typo of a name is likelier than a typo of a synonym.
    const ofSynonyms = synonyms.map((synonym) => 1.5 * typosBetween(typed, synonym));
    return { name, typos: Math.min(typosBetween(typed, name), ...ofSynonyms) };
  });
  const fewest = Math.min(...scores.map(({ typos }) => typos));
  if (fewest === Infinity) return [];
  return scores
    .filter(({ typos }) => typos === fewest)
    .map(({ name }) => name)
    .slice(0, MAX_SUGGESTED);
}

/** Infinity for words that are not alike. */
function typosBetween(typed: string, known: string): number {
  const edits = distance(typed, known);
  const hasSwappedLetters = edits === 2 && sorted(typed) === sorted(known);
  if (hasSwappedLetters) return 1;
  const allowed = Math.max(1, Math.floor(Math.max(typed.length, known.length) / 3));
  if (edits <= allowed) return edits;
  const isCutShort = typed.length >= 3 && known.startsWith(typed);
  // As in /cancel12 or /audioonly.
  const lacksSpace = typed.startsWith(known) && (known.length >= 4 || /^(?:\d|http)/.test(typed.slice(known.length)));
  return isCutShort || lacksSpace ? 2 : Infinity;
}

const sorted = (word: string): string => [...word].sort().join('');
