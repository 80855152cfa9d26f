import { type Mode, modeFromWords, parseModeWords } from '../../links/mode.ts';
import { quote, unquote } from '../../links/quoting.ts';
import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { formatLength, parseSpan } from '../../utils/time/spans.ts';
import { type Changes, type Choices, wordOf } from './choices.ts';

// Choices as people type them: `keep:10` in chat, and `--keep 10` in the terminal.

const READERS = {
  minDuration: readSpan,
  maxDuration: readSpan,
  match: readPhrases,
  reject: readPhrases,
  since: (text: string) => (isOff(text) ? null : text),
  latest: readCount,
  keep: readCount,
  keepDays: readCount,
  delay: readSpan,
  every: readSpan,
} satisfies { [Name in keyof Choices]?: (text: string, word: string) => Choices[Name] };

export type ValueChoice = keyof typeof READERS;
export const VALUE_CHOICES = Object.keys(READERS) as ValueChoice[];

export const SWITCHES = ['shorts', 'live', 'backlog'] as const;

/** The parts of a mode that `no-…` takes away. */
export const MODE_PARTS = [
  'quality',
  'audio',
  'subs',
  'clip',
  'sponsorblock',
  'chapters',
  'fromStart',
  'partial',
  'folder',
  'template',
] as const satisfies (keyof Mode)[];

export const readChoice = (name: ValueChoice, text: string): Partial<Choices> => ({
  [name]: READERS[name](text.trim(), wordOf(name)),
});

/** The edit that the words spell, for a subscription with this mode. Throws on a word that is neither choice nor mode. */
export function readChoiceWords(words: string[], currentMode = ''): Changes {
  const changes: Changes = {};
  for (const word of joinFlags(words)) {
    const choice = choiceOfWord(word);
    if (choice) Object.assign(changes, choice);
    else changes.mode = changeMode(changes.mode ?? modeFromWords(currentMode), modeOfWord(word));
  }
  return changes;
}

/** A key that is present but undefined takes that part away. Naming a quality asks for video. */
export function changeMode(before: Mode, change: Mode): Mode {
  const endsAudio = change.quality !== undefined && before.audio !== undefined;
  return endsAudio ? { ...before, audio: undefined, ...change } : { ...before, ...change };
}

/** The words that `readChoiceWords` reads back. Defaults have none. */
export function choiceWords(choices: Choices): string {
  const switches = [!choices.shorts && 'no-shorts', !choices.live && 'no-live', choices.backlog && 'backlog'];
  const values = VALUE_CHOICES.map((name) => {
    const text = choiceText(choices, name);
    return text && `${wordOf(name)}:${quote(text)}`;
  });
  return [...switches, ...values].filter(Boolean).join(' ');
}

/** A choice's value as it is typed; empty when it is not set. */
export function choiceText(choices: Choices, name: ValueChoice): string {
  const value = choices[name];
  if (Array.isArray(value)) return value.join(',');
  if (typeof value === 'number' && READERS[name] === readSpan) return formatLength(value);
  return String(value ?? '');
}

/** KeyedMutex `--keep 10` and `keep 10` into `keep:10`. Phones write a dash for two hyphens. */
function joinFlags(given: string[]): string[] {
  const rest = given.map((word) =>
    word.replace(/^(?:--|[–—])([\w-]+)=/, '$1:').replace(/^(?:--|[–—])(?=\w)|[,;]$/g, ''),
  );
  const words: string[] = [];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const name = word.replace(/:$/, '');
    if (!findName([...VALUE_CHOICES, 'folder', 'template'], name)) words.push(word);
    else if (rest.length > 0) words.push(`${name}:${rest.shift()}`);
    else throw new UserError(`The choice ${name} needs a value. To take it away, write no-${name}.`);
  }
  return words.filter(Boolean);
}

/** Hyphens and letter case do not count, so `keepdays` is `keep-days`. */
const findName = <Name extends string>(names: readonly Name[], typed: string): Name | undefined =>
  names.find((name) => name.toLowerCase() === typed.toLowerCase().replace(/[-_]/g, ''));

const negatedName = (word: string): string => /^no[-_]?([\w-]+)$/i.exec(word)?.[1] ?? '';

function choiceOfWord(word: string): Partial<Choices> | undefined {
  const [, name = '', value = ''] = /^([\w-]+):(.*)$/s.exec(word) ?? [];
  const withValue = findName(VALUE_CHOICES, name);
  if (withValue) return readChoice(withValue, unquote(value));
  const turnedOn = findName(SWITCHES, word);
  if (turnedOn) return { [turnedOn]: true };
  const turnedOff = findName(SWITCHES, negatedName(word));
  if (turnedOff) return { [turnedOff]: false };
  const unset = findName(VALUE_CHOICES, negatedName(word));
  return unset && readChoice(unset, 'off');
}

function modeOfWord(word: string): Mode {
  const removed = findName(MODE_PARTS, negatedName(word));
  const mode = removed ? { [removed]: undefined } : parseModeWords([word]);
  if (mode) return mode;
  throw new UserError(
    `'${shorten(word, 60)}' is no choice of a subscription. Choices look like this: 720p folder:Talks no-shorts min-duration:5m reject:"trailer,live show" latest:3 keep:10 every:6h`,
  );
}

const isOff = (text: string): boolean => /^(?:off|none|)$/i.test(text);

function readSpan(text: string, word: string): number | null {
  const seconds = isOff(text) ? 0 : parseSpan(text);
  if (seconds === undefined)
    throw new UserError(`The choice ${word} is a time such as 90s, 5m, 1h30m or 2d, got '${shorten(text, 60)}'.`);
  return seconds || null;
}

function readCount(text: string, word: string): number | null {
  if (isOff(text)) return null;
  if (!/^\d+$/.test(text))
    throw new UserError(`The choice ${word} is a whole number such as 10, or off, got '${shorten(text, 60)}'.`);
  return Number(text);
}

function readPhrases(text: string): string[] {
  const phrases = isOff(text) ? [] : text.split(/[,，、]/).map((phrase) => phrase.trim());
  return [...new Set(phrases.filter(Boolean))];
}
