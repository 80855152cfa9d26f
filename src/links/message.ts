import { UserError } from '../utils/errors.ts';
import type { Mode } from './mode.ts';
import { NAME_IS_FOR_ONE_LINK, refuseSharedName } from './placement.ts';
import { type Finding, isLink } from './validate.ts';
import { isWord, type Judgement, judge } from './wishes/judge.ts';
import { type HiddenLink, type MessageLine, readLines } from './wishes/lines.ts';
import { combine, isWish, type Wishes } from './wishes/read-wishes.ts';
import { type Token, tokenize, type Wish } from './wishes/tokens.ts';

export type { HiddenLink } from './wishes/lines.ts';
export { type IgnoredWish, readModeWords } from './wishes/read-wishes.ts';

export interface MessageReading extends Wishes {
  /** Where several lines each have a link with wishes of its own, each such link has its whole mode. */
  findings: Finding[];
  /** It holds links, and besides them only wishes and polite words: no title, remark or share text. */
  isOnlyLinksAndWishes: boolean;
}

const MAX_MESSAGE_LENGTH = 4096;

export const COMMAND = /^\/[\w@]+(?=\s|$)/;

/** The links of a message and what it asks for them. Throws a UserError when a wish is mistyped. */
export function readMessage(text: string, hidden: HiddenLink[] = [], isCaptionOfList = false): MessageReading {
  // A command in front of links, as a group's privacy mode demands, is no part of the text.
  const command = COMMAND.exec(text)?.[0] ?? '';
  const lines = readLines(text, hidden, command.length);
  const findings = lines.flatMap((line) => line.findings);
  const hasLinks = findings.some(isLink);
  if (!hasLinks && !isCaptionOfList) return { findings, ...combine([], []), isOnlyLinksAndWishes: false };

  const tokens = lines.flatMap(({ passages }) => passages.flat());
  const judged = judgeLines(lines, tokens.some(isWord));
  const ownWishes = judged.filter(({ findings, obeyed }) => findings.some(isLink) && obeyed.length > 0);
  const separate = new Set(ownWishes.length > 1 ? ownWishes : []);
  const shared = [...wishesOfCommand(command), ...judged.flatMap((line) => (separate.has(line) ? [] : line.obeyed))];
  const wishes = combine(
    shared,
    judged.flatMap(({ possible }) => possible),
  );
  if (isCaptionOfList && wishes.mode.name !== undefined) throw new UserError(NAME_IS_FOR_ONE_LINK);
  refuseSharedName(wishes.mode, findings.filter(isLink));

  const own = new Map([...separate].map((line) => [line, combine([...shared, ...line.obeyed], [])]));
  return {
    findings: judged.flatMap((line) => withOwnMode(line.findings, own.get(line)?.mode)),
    mode: wishes.mode,
    force: wishes.force || [...own.values()].some(({ force }) => force),
    ignored: wishes.ignored,
    isOnlyLinksAndWishes:
      hasLinks &&
      isOnlyWishes(
        tokens,
        judged.some(({ obeyed }) => obeyed.length > 0),
      ),
  };
}

function judgeLines(lines: MessageLine[], hasOtherText: boolean): (Judgement & { findings: Finding[] })[] {
  return lines.map(({ findings, passages }, index) => {
    const isNearLink = lines.slice(Math.max(index - 1, 0), index + 2).some((line) => line.findings.length > 0);
    const isProminent = !hasOtherText || isNearLink || index === 0 || index === lines.length - 1;
    const judgements = passages.map((tokens, at) => {
      const endsMessage = index === lines.length - 1 && at === passages.length - 1;
      return judge({ tokens, followsLink: at > 0, endsMessage, isProminent }, hasOtherText);
    });
    return {
      findings,
      obeyed: judgements.flatMap(({ obeyed }) => obeyed),
      possible: judgements.flatMap(({ possible }) => possible),
    };
  });
}

function withOwnMode(findings: Finding[], mode: Mode | undefined): Finding[] {
  if (!mode) return findings;
  refuseSharedName(mode, findings.filter(isLink));
  return findings.map((finding) => (isLink(finding) ? { ...finding, mode } : finding));
}

function wishesOfCommand(command: string): Wish[] {
  const name = /^\/(audio|video)(?:@|$)/i.exec(command)?.[1] ?? '';
  return tokenize(name).filter(isWish);
}

/** Without a wish, small words and emoji are talk: "you need this 😂". */
function isOnlyWishes(tokens: Token[], hasWish: boolean): boolean {
  const talk: Token['kind'][] = hasWish ? ['word', 'shared'] : ['word', 'shared', 'filler', 'symbol', 'thanks', 'wish'];
  // A list of links is often numbered.
  return tokens.every(({ kind, text }) => !talk.includes(kind) || /^\d{1,3}$/.test(text));
}

/** Whether a message is long enough to be one piece of a paste that the sender's app split up. */
export const mayContinue = (text: string): boolean => text.length > MAX_MESSAGE_LENGTH / 2;

/** What to put between two pieces of a paste: nothing when the cut fell inside a link. */
export function pasteSeam(first: string, second: string): string {
  if (first.length < MAX_MESSAGE_LENGTH || /^https?:\/\//i.test(second)) return '\n';
  const startsWithLoneWord = /^\S+(?:\n|$)|^\S+ +https?:/.test(second);
  return startsWithLoneWord || !/\s/.test(first.slice(-MAX_MESSAGE_LENGTH / 2)) ? '' : '\n';
}
