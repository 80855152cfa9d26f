import { changeMode, type Mode, modeFromWords, parseModeWords } from '../../links/mode.ts';
import { isSwitch, type Option } from '../../links/options/option.ts';
import { readOptions } from '../../links/options/read-options.ts';
import { LINK_OPTIONS, PREFIXED_OPTIONS } from '../../links/options/table.ts';
import { quote, unquote } from '../../links/quoting.ts';
import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import type { Changes } from './options.ts';
import { SUBSCRIPTION_OPTIONS, type SubscriptionOptions } from './table.ts';

// A subscription's options as people type them: `keep:10 no-shorts audio only`.

type Row = (typeof SUBSCRIPTION_OPTIONS)[number];

const SWITCHES = SUBSCRIPTION_OPTIONS.filter(isSwitch);
const VALUE_OPTIONS = SUBSCRIPTION_OPTIONS.filter((option) => !isSwitch(option));

/** The options of a link that a subscription can have. */
export const MODE_OPTIONS = LINK_OPTIONS.filter(({ isForLinksOnly }) => !isForLinksOnly);

/** Those whose word means nothing without a value. */
const NEED_VALUE = [
  ...VALUE_OPTIONS,
  ...PREFIXED_OPTIONS.filter(({ shorthand, isForLinksOnly }) => !shorthand && !isForLinksOnly),
];

/** The edit that the words spell, for a subscription with this mode. Throws on a word that is no option. */
export function readChanges(given: string[], currentMode = ''): Changes {
  const changes: Changes = {};
  const modeWords: string[] = [];
  for (const word of joinWords(given)) {
    const change = changeOfWord(word);
    if (change) Object.assign(changes, change);
    else modeWords.push(word);
  }
  if (modeWords.length > 0) changes.mode = readModeChanges(modeWords).reduce(changeMode, modeFromWords(currentMode));
  return changes;
}

export function parseChange({ name, type, word }: Row, text: string): Partial<SubscriptionOptions> {
  const isOff = /^(?:off|none)$/i.test(text.trim());
  return { [name]: type.parse(isOff ? '' : text.trim(), word) };
}

/** The words that `readChanges` reads back. Defaults have none. */
export function optionWords(options: SubscriptionOptions): string {
  const changed = SWITCHES.filter(({ name, type }) => options[name] !== type.default);
  const switches = changed.map(({ name, word }) => (options[name] ? word : `no-${word}`));
  const values = VALUE_OPTIONS.flatMap(({ name, word, type }) => {
    const text = type.print(options[name]);
    return text ? `${word}:${quote(text)}` : [];
  });
  return [...switches, ...values].join(' ');
}

/** Turns `--keep 10` and `keep 10` into `keep:10`, and `no shorts` into `no-shorts`. Phones write a dash for two hyphens. */
function joinWords(given: string[]): string[] {
  const rest = given.map((word) =>
    word.replace(/^(?:--|[–—])([\w-]+)=/, '$1:').replace(/^(?:--|[–—])(?=\w)|[,;]$/g, ''),
  );
  const words: string[] = [];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const name = word.replace(/:$/, '');
    if (/^(?:no|without)$/i.test(word) && canBeDeclined(rest[0] ?? '')) words.push(`no-${rest.shift()}`);
    else if (!findOption(NEED_VALUE, name)) words.push(word);
    else if (rest.length > 0) words.push(`${name}:${rest.shift()}`);
    else throw new UserError(`The option ${name} needs a value. To take it away, write no-${name}.`);
  }
  return words.filter(Boolean);
}

/** "no audio" asks for a silent video, which `no-audio` does not give. */
const canBeDeclined = (typed: string): boolean =>
  !/^audio$/i.test(typed) && !!findOption([...SUBSCRIPTION_OPTIONS, ...MODE_OPTIONS], typed);

/** Hyphens and letter case do not count, so `keepdays` is `keep-days`. */
function findOption<Found extends Option>(options: Found[], typed: string): Found | undefined {
  const plain = (word: string): string => word.toLowerCase().replace(/[-_]/g, '');
  return options.find(({ word }) => plain(word) === plain(typed).replace(/^subtitles$/, 'subs'));
}

const negatedWord = (word: string): string => /^no[-_]?([\w-]+)$/i.exec(word)?.[1] ?? '';

function changeOfWord(word: string): Partial<SubscriptionOptions> | undefined {
  const [, name = '', value = ''] = /^([\w-]+):(.*)$/s.exec(word) ?? [];
  const withValue = findOption(VALUE_OPTIONS, name);
  if (withValue) return parseChange(withValue, unquote(value));
  const turnedOn = findOption(SWITCHES, word);
  if (turnedOn) return { [turnedOn.name]: true };
  const turnedOff = findOption(SUBSCRIPTION_OPTIONS, negatedWord(word));
  return turnedOff && parseChange(turnedOff, '');
}

/** Exact words apply one after another. With any other among them, they are read together, as beside a link. */
function readModeChanges(words: string[]): Mode[] {
  const exact = words.map((word) => removalOf(word) ?? parseModeWords([word]));
  if (exact.every((change) => change !== undefined)) return exact;
  const { mode, force } = readOptions(
    words.filter((word) => !removalOf(word)),
    describeUnknown,
  );
  if (force) throw new UserError(describeUnknown('force'));
  return [...words.flatMap((word) => removalOf(word) ?? []), mode];
}

function removalOf(word: string): Mode | undefined {
  const option = findOption(MODE_OPTIONS, negatedWord(word));
  return option && { [option.name]: undefined };
}

const describeUnknown = (word: string): string =>
  `'${shorten(word, 60)}' is no option of a subscription. Options look like this: 720p folder:Talks no-shorts min-duration:5m reject:"trailer,live show" latest:3 keep:10 every:6h`;
