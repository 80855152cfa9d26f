import { isOption, isUnknown, type OptionToken, type Token } from './tokens.ts';
import { type Asked, DENIAL } from './vocabulary.ts';

// No request has more, and each is compared with every other.
const MAX_OPTIONS = 20;
const IS_DENIAL = new RegExp(`^${DENIAL}$`, 'i');

/** The words between two links, or between a link and an end of its line. They are obeyed as a whole or not at all. */
export interface Phrase {
  text: string;
  options: OptionToken[];
  isUnderstood: boolean;
  /** It follows a link, or is worded as a request. Share sheets and posts put their text before the link. */
  seemsTyped: boolean;
  /** It seems to ask for something, so it must not be passed over in silence. */
  asks: boolean;
}

/** `isAmidText` when the message has words that are no request, such as a title. */
export function readPhrase(text: string, given: Token[], followsLink: boolean, isAmidText: boolean): Phrase {
  const tokens = withoutDenied(given);
  const has = (kind: Token['kind']): boolean => tokens.some((token) => token.kind === kind);
  // A score in a title is no mistyped range.
  const found = tokens.filter(isOption).filter(({ mistake }) => !mistake || followsLink || !isAmidText);
  const options = found.length > MAX_OPTIONS ? [] : found;
  const isDistinct = found.some(({ certainty }) => certainty === 'distinct');
  // "Hello (Audio)" is a title, and "Quality: 1080p" is how a post describes its video.
  const isTitle = has('filler') && /[([|]|\D [-–—] /.test(text);
  const isDescription = isAmidText && !has('please') && (!isDistinct || /^\p{L}+ ?:(?: |$)/u.test(text));
  const isQuoted = !followsLink && (isTitle || isDescription);
  const seemsTyped = followsLink || has('please') || !(has('word') || isQuoted);
  const isUnderstood = options.length > 0 && !tokens.some(isUnknown) && !findConflict(options) && !isQuoted;
  const asks = isDistinct || (seemsTyped && options.length > 0) || (followsLink && has('please') && has('word'));
  return { text, options, isUnderstood, seemsTyped, asks };
}

/** Drops "not video" from "audio, not video". A denial that the other options do not imply stays, and is not understood. */
export function withoutDenied(tokens: Token[]): Token[] {
  const isDenied = (at: number): boolean => IS_DENIAL.test(tokens[at - 1]?.text ?? '');
  const wanted = tokens
    .filter((_, at) => !isDenied(at))
    .filter(isOption)
    .slice(0, MAX_OPTIONS);
  const isImplied = (at: number): boolean =>
    isDenied(at) && !!findConflict(tokens.slice(at, at + 1).filter(isOption), wanted);
  return tokens.filter((_, at) => !isImplied(at) && !isImplied(at + 1));
}

/** What the options ask for together. Throws when one is mistyped. */
export function combine(options: OptionToken[]): Asked {
  const sum: Asked = {};
  for (const option of options) {
    const { asked, mistake } = option;
    if (mistake) throw mistake;
    const subs = sum.subs && asked.subs && { subs: [...new Set([...sum.subs, ...asked.subs])].sort() };
    if (!(sum.audio && namesNoFormat(option))) Object.assign(sum, asked, subs);
  }
  return sum;
}

/** The first option that no download can have together with one of the `others`. */
export const findConflict = (options: OptionToken[], others = options): OptionToken | undefined =>
  options.find((option) => others.some((other) => rulesOut(option, other) || rulesOut(other, option)));

function rulesOut(first: OptionToken, second: OptionToken): boolean {
  if (first.asked.audio && second.asked.quality) return true;
  if (first.asked.audio && second.asked.audio && [first, second].some(namesNoFormat)) return false;
  const shared = (Object.keys(first.asked) as (keyof Asked)[]).filter((name) => name in second.asked);
  return shared.some((name) => name !== 'subs' && String(first.asked[name]) !== String(second.asked[name]));
}

/** "audio" means MP3 only where no format is named. */
const namesNoFormat = ({ asked, text }: OptionToken): boolean => asked.audio === 'mp3' && !/mp3/i.test(text);
