import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { dropInvisible } from '../find.ts';
import { changeMode, type Mode, modeWords, parseModeWords } from '../mode.ts';
import { splitWords } from '../quoting.ts';
import type { Asked } from './phrases.ts';
import { isObeyable, type Token, tokenize, type Wish } from './tokens.ts';

const MAX_IGNORED = 4;

/** Words that may be a wish, but were not obeyed. */
export interface IgnoredWish {
  /** As it was typed. */
  text: string;
  /** The whole mode that the link would have if it were obeyed too. For a wish that no mode gives, it is unchanged. */
  mode: Mode;
}

export interface Wishes {
  mode: Mode;
  force: boolean;
  ignored: IgnoredWish[];
}

/** A text of nothing but wishes, such as the reply "audio please". Undefined for any other. Throws on a mistyped wish. */
export function readModeWords(text: string): Wishes | undefined {
  const tokens = text.split('\n').flatMap((line) => tokenize(dropInvisible(line)));
  const wishes = tokens.filter(isWish);
  const hasOtherText = tokens.some(({ kind }) => kind === 'word' || kind === 'shared');
  return hasOtherText || !wishes.some(isObeyable) ? undefined : combine(wishes.filter(isObeyable), wishes);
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

export const isWish = (token: Token): token is Wish => token.kind === 'wish';

/** Of two wishes that contradict each other the later wins, and the other is offered along with the `possible` ones. */
export function combine(obeyed: Wish[], possible: Wish[]): Wishes {
  const { force = false, ...mode } = obeyed.reduce((sum: Asked, wish) => addWish(sum, wish), {});
  const offers = new Map<string, IgnoredWish>();
  for (const wish of [...obeyed.filter(({ certainty }) => certainty !== 'common'), ...possible]) {
    const offer = offerOf(mode, wish);
    if (!offer) continue;
    const words = modeWords(offer.mode);
    const changesMode = words !== '' && words !== modeWords(mode);
    if (wish.certainty === 'unsupported') offers.set(wish.text, offer);
    else if (changesMode && !offers.has(words)) offers.set(words, offer);
  }
  return { mode, force, ignored: [...offers.values()].slice(0, MAX_IGNORED) };
}

function addWish(sum: Asked, wish: Wish): Asked {
  const asked = wish.read();
  // "audio" means MP3 only where no format is named.
  if (sum.audio && asked.audio === 'mp3' && !/mp\s*3/i.test(wish.text)) return sum;
  const subs = sum.subs && asked.subs && { subs: [...new Set([...sum.subs, ...asked.subs])].sort() };
  return { ...sum, ...asked, ...subs };
}

function offerOf(mode: Mode, wish: Wish): IgnoredWish | undefined {
  if (isMistyped(wish)) return undefined;
  const { quality } = wish.read();
  const { force: _, ...offered } = addWish(quality === undefined ? mode : changeMode(mode, { quality }), wish);
  return { text: wish.text, mode: offered };
}

/** In other people's text that is no error: a title may hold a score that is no valid range. */
export function isMistyped(wish: Wish): boolean {
  try {
    wish.read();
    return false;
  } catch (error) {
    if (error instanceof UserError) return true;
    throw error;
  }
}
