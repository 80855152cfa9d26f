import { existsSync } from 'node:fs';
import { findLinks } from '../../links/find.ts';
import { changeMode, type Mode, modeWords, parseOption } from '../../links/mode.ts';
import { isSwitch } from '../../links/options/option.ts';
import { readOptions, unknownWords } from '../../links/options/read-options.ts';
import { LINK_OPTIONS } from '../../links/options/table.ts';
import { quote, splitWords, unquote } from '../../links/quoting.ts';
import type { Changes } from '../../subscriptions/options/options.ts';
import { SUBSCRIPTION_OPTIONS } from '../../subscriptions/options/table.ts';
import { parseChange, readChanges } from '../../subscriptions/options/words.ts';
import { typedPath } from '../inputs.ts';
import { keyOf } from './flags.ts';

/** As Commander gives them. An option is false after its `--no-…` flag. */
export type OptionFlags = Record<string, string | boolean | undefined>;

const VALUE_WORDS = [...LINK_OPTIONS, ...SUBSCRIPTION_OPTIONS]
  .filter((option) => !isSwitch(option))
  .map(({ word }) => word);
const PREFIXED = new RegExp(`^(${VALUE_WORDS.join('|')}):(.*)$`, 'is');
const YOUTUBE_ID = /^[\w-]{11}$/;

/** Sorts the arguments of `get` and `add` into inputs and options. The options' words win over the flags. */
export function readLinkArguments(
  given: string[],
  givenFlags: OptionFlags,
): { inputs: string[]; mode: Mode; force: boolean } {
  const [flags, all] = untangleAudio(givenFlags, given);
  const others = all.filter((argument) => !isInput(argument));
  const ids = new Set(flags.youtubeIds ? idsAmong(others) : []);
  const optionWords = new Set(others.filter((argument) => !ids.has(argument)));
  const inputs = all.filter((argument) => !optionWords.has(argument));
  const asked = readOptions(
    wordsOf(all.filter((argument) => optionWords.has(argument))),
    (word) => `'${word}' is neither a link nor a file that exists, and no option.`,
  );
  return { inputs, mode: changeMode(modeOfFlags(flags), asked.mode), force: !!flags.force || asked.force };
}

/** The edit that the flags and then the words spell, for a subscription with this mode. It has a key only for what was given. */
export function changesOf(flags: OptionFlags, words: string[], currentMode: Mode = {}): Changes {
  const changes: Changes = {};
  for (const option of SUBSCRIPTION_OPTIONS) {
    const value = flags[keyOf(option)];
    if (value !== undefined) Object.assign(changes, parseChange(option, value ? String(value) : ''));
  }
  const change = modeOfFlags(flags);
  if (Object.keys(change).length > 0) changes.mode = changeMode(currentMode, change);
  return { ...changes, ...readChanges(wordsOf(words), modeWords(changes.mode ?? currentMode)) };
}

/** In `--audio <link>`, the link is not the format. Returns the flags and the arguments as they were meant. */
export function untangleAudio(flags: OptionFlags, given: string[]): [OptionFlags, string[]] {
  const { audio } = flags;
  return typeof audio === 'string' && isInput(audio) ? [{ ...flags, audio: true }, [audio, ...given]] : [flags, given];
}

/** A word that is neither an id nor an option counts as a mistyped id, which is reported without stopping the others. */
function idsAmong(given: string[]): string[] {
  const unknown = unknownWords(wordsOf(given.filter((argument) => !YOUTUBE_ID.test(argument))));
  return [...given.filter((argument) => YOUTUBE_ID.test(argument)), ...unknown.filter((word) => /^[\w-]+$/.test(word))];
}

function modeOfFlags(flags: OptionFlags): Mode {
  const modes = LINK_OPTIONS.map((option): Mode => {
    const value = flags[keyOf(option)];
    if (value === undefined) return {};
    if (value === false) return { [option.name]: undefined };
    // A flag without a value means what the bare word does.
    return parseOption(option, value === true ? (option.shorthand?.(option.word) ?? option.word) : value);
  });
  return Object.assign({}, ...modes);
}

/** A file that exists wins over a word. A missing `audio.mp3` is reported as a file, and not read as words. */
function isInput(argument: string): boolean {
  if (argument === '-' || existsSync(typedPath(argument))) return true;
  if (PREFIXED.test(argument)) return false;
  const looksLikePathOrLink = /^$|[/\\]|\.[a-z]|^[a-z][a-z\d+.-]*:\S*$/i.test(argument);
  return looksLikePathOrLink || [...findLinks(argument)].length > 0;
}

/** The shell has taken the quotation marks off `name:"My title"`, so they are put back. */
function wordsOf(given: string[]): string[] {
  return given.flatMap((argument) => {
    const [, word, value = ''] = PREFIXED.exec(argument) ?? [];
    const isFreeText = !LINK_OPTIONS.some((option) => option.word === word?.toLowerCase() && option.shorthand);
    return word && value && isFreeText ? `${word}:${quote(unquote(value))}` : splitWords(argument);
  });
}
