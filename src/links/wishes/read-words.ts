import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { dropInvisible } from '../find.ts';
import { changeMode, type Mode, modeWords, parseModeWords } from '../mode.ts';
import { splitWords } from '../quoting.ts';
import type { Asked } from './phrases.ts';
import { isObeyable, type OptionToken, type Token, tokenize } from './tokens.ts';

const MAX_IGNORED = 4;

/** Words that may be an option, but were not obeyed. */
export interface IgnoredOption {
  /** As it was typed. */
  text: string;
  /** The whole mode that the link would have if it were obeyed too. For an option that no mode gives, it is unchanged. */
  mode: Mode;
}

export interface AskedOptions {
  mode: Mode;
  force: boolean;
  ignored: IgnoredOption[];
}

/** A text of nothing but options, such as the reply "audio please". Undefined for any other. Throws on a mistyped option. */
export function readModeWords(text: string): AskedOptions | undefined {
  const tokens = text.split('\n').flatMap((line) => tokenize(dropInvisible(line)));
  const options = tokens.filter(isOption);
  const hasOtherText = tokens.some(({ kind }) => kind === 'word' || kind === 'shared');
  return hasOtherText || !options.some(isObeyable) ? undefined : combine(options.filter(isObeyable), options);
}

/** For a place that can only hold a mode, such as a mode column. */
export function requireMode(text: string): Mode {
  const mode = parseStoredWords(text) ?? readModeWords(text)?.mode;
  if (!mode) throw new UserError(`'${shorten(text.trim(), 60)}' is no mode. A mode is words such as audio or 720p.`);
  return mode;
}

function parseStoredWords(text: string): Mode | undefined {
  const words = splitWords(text);
  return words.some((word) => /^\w+:$|,$/.test(word)) ? undefined : parseModeWords(words);
}

export const isOption = (token: Token): token is OptionToken => token.kind === 'option';

/** Of two options that contradict each other the later wins, and the other is offered along with the `possible` ones. */
export function combine(obeyed: OptionToken[], possible: OptionToken[]): AskedOptions {
  const { force = false, ...mode } = obeyed.reduce((sum: Asked, option) => addOption(sum, option), {});
  const offers = new Map<string, IgnoredOption>();
  for (const option of [...obeyed.filter(({ certainty }) => certainty !== 'common'), ...possible]) {
    const offer = offerOf(mode, option);
    if (!offer) continue;
    const words = modeWords(offer.mode);
    const changesMode = words !== '' && words !== modeWords(mode);
    if (option.certainty === 'unsupported') offers.set(option.text, offer);
    else if (changesMode && !offers.has(words)) offers.set(words, offer);
  }
  return { mode, force, ignored: [...offers.values()].slice(0, MAX_IGNORED) };
}

function addOption(sum: Asked, option: OptionToken): Asked {
  const asked = option.read();
  // "audio" means MP3 only where no format is named.
  if (sum.audio && asked.audio === 'mp3' && !/mp\s*3/i.test(option.text)) return sum;
  const subs = sum.subs && asked.subs && { subs: [...new Set([...sum.subs, ...asked.subs])].sort() };
  return { ...sum, ...asked, ...subs };
}

function offerOf(mode: Mode, option: OptionToken): IgnoredOption | undefined {
  if (isMistyped(option)) return undefined;
  const { quality } = option.read();
  const { force: _, ...offered } = addOption(quality === undefined ? mode : changeMode(mode, { quality }), option);
  return { text: option.text, mode: offered };
}

/** In other people's text that is no error: a title may hold a score that is no valid range. */
export function isMistyped(option: OptionToken): boolean {
  try {
    option.read();
    return false;
  } catch (error) {
    if (error instanceof UserError) return true;
    throw error;
  }
}
