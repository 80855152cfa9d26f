import { isSwitch } from './options/option.ts';
import { LINK_OPTIONS, type LinkOption, type Mode, PREFIXED_OPTIONS } from './options/table.ts';
import { quote, splitWords, unquote } from './quoting.ts';

// A mode is the options of a link taken together. It is stored as words: "720p subs:en folder:Talks".

export type { Mode };

type Row = (typeof LINK_OPTIONS)[number];

const PLACE_PREFIXES = LINK_OPTIONS.filter(({ changes }) => changes === 'place').map(({ word }) => `${word}:`);

/** The mode that the words spell, or undefined when any of them is ordinary text. Throws on a mistyped value. */
export function parseModeWords(words: string[]): Mode | undefined {
  const readers = words.map(readerOf);
  if (readers.includes(undefined)) return undefined;
  return Object.assign({}, ...readers.map((read) => read?.()));
}

function readerOf(word: string): (() => Mode) | undefined {
  const lowerCase = word.toLowerCase();
  if (lowerCase === 'video') return () => ({ audio: undefined });
  const prefixed = PREFIXED_OPTIONS.find((option) => lowerCase.startsWith(`${option.word}:`));
  if (prefixed) return () => parseOption(prefixed, unquote(word.slice(prefixed.word.length + 1)));
  for (const option of LINK_OPTIONS) {
    const value = isSwitch(option) && lowerCase === option.word ? word : option.shorthand?.(word);
    if (value !== undefined) return () => parseOption(option, value);
  }
  return undefined;
}

export const parseOption = ({ name, type, word }: Row, text: string): Mode => ({ [name]: type.parse(text, word) });

/** The words that `parseModeWords` reads back, in a fixed order, so that equal modes give equal text. */
export const modeWords = (mode: Mode): string => wordsOf(optionsIn(mode));

export const modeFromWords = (words: string): Mode => parseModeWords(splitWords(words)) ?? {};

/** The options that a mode sets, each with its value as text. Sound alone has no quality. */
export function optionsIn(mode: Mode): [option: Row, value: string][] {
  const options: [Row, string][] = [];
  for (const option of LINK_OPTIONS) {
    const isSet = mode[option.name] !== undefined && !(option.name === 'quality' && mode.audio);
    const value = isSet ? option.type.print(mode[option.name]) : '';
    if (value !== '') options.push([option, value]);
  }
  return options;
}

export function wordOf(option: LinkOption, value: string): string {
  if (isSwitch(option)) return option.word;
  return option.store?.(value) ?? `${option.word}:${quote(value)}`;
}

const wordsOf = (options: [Row, string][]): string => options.map(([option, value]) => wordOf(option, value)).join(' ');

/** `change` wins. A key that is present but undefined takes that option away, and naming a quality asks for video. */
export function changeMode(before: Mode, change: Mode): Mode {
  const endsAudio = change.quality !== undefined && before.audio !== undefined;
  return endsAudio ? { ...before, audio: undefined, ...change } : { ...before, ...change };
}

/** The words that make a link a different download: those that change the file, or where it goes. */
export function variantOf(mode: Mode, defaultQuality: number): string {
  const quality = mode.quality === defaultQuality ? undefined : mode.quality;
  return wordsOf(optionsIn({ ...mode, quality }).filter(([{ changes }]) => changes !== 'nothing'));
}

/** An imported archive lists plain videos, wherever they were put. */
export const archiveCovers = (variant: string): boolean =>
  splitWords(variant).every((word) => PLACE_PREFIXES.some((prefix) => word.startsWith(prefix)));
