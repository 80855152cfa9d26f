import { dropInvisible, findLinks } from './find.ts';
import { type Mode, parseModeWords } from './mode.ts';
import { refuseSharedName } from './placement.ts';
import { splitWords } from './quoting.ts';
import { type Finding, isLink, validate } from './validate.ts';

/** A link behind text, placed as Telegram places it: in UTF-16 units. */
export interface HiddenLink {
  offset: number;
  length: number;
  url: string;
}

export interface MessageReading {
  findings: Finding[];
  /** Empty unless the message holds nothing but links and mode words. */
  mode: Mode;
  force: boolean;
}

const MAX_MESSAGE_LENGTH = 4096;

export const COMMAND = /^\/[\w@]+(?=\s|$)/;

export function readMessage(text: string, hidden: HiddenLink[] = [], isCaptionOfList = false): MessageReading {
  const findings: Finding[] = [];
  const words: string[] = [];
  const readProse = (prose: string): void => {
    for (const finding of findLinks(prose)) findings.push(finding);
    for (const word of splitWords(dropInvisible(prose))) {
      if (![...findLinks(word)].some(isLink)) words.push(word.replace(/^[,;]|[,;.]$/g, ''));
    }
  };
  // A command in front of links, as a group's privacy mode demands, is no part of the text.
  let from = COMMAND.exec(text)?.[0].length ?? 0;
  for (const { offset, length, url } of hidden) {
    readProse(text.slice(from, offset));
    // The text over a hidden link is only a label, even when it spells another address.
    findings.push(validate(url));
    from = offset + length;
  }
  readProse(text.slice(from));
  const isForce = (word: string): boolean => word.toLowerCase() === 'force';
  const mode =
    isCaptionOfList || findings.some(isLink)
      ? parseModeWords(words.filter((word) => word && !isForce(word)))
      : undefined;
  refuseSharedName(mode ?? {}, findings.filter(isLink));
  return { findings, mode: mode ?? {}, force: !!mode && words.some(isForce) };
}

/** Whether a message is long enough to be one piece of a paste that the sender's app split up. */
export const mayContinue = (text: string): boolean => text.length > MAX_MESSAGE_LENGTH / 2;

/** What to put between two pieces of a paste: nothing when the cut fell inside a link. */
export function pasteSeam(first: string, second: string): string {
  if (first.length < MAX_MESSAGE_LENGTH || /^https?:\/\//i.test(second)) return '\n';
  const startsWithLoneWord = /^\S+(?:\n|$)|^\S+ +https?:/.test(second);
  return startsWithLoneWord || !/\s/.test(first.slice(-MAX_MESSAGE_LENGTH / 2)) ? '' : '\n';
}
