import { UserError } from '../utils/errors.ts';
import type { Mode } from './mode.ts';
import { NAME_IS_FOR_ONE_LINK, refuseSharedName } from './placement.ts';
import { type Finding, isLink } from './validate.ts';
import { isWord, type Judgement, judge } from './wishes/judge.ts';
import { type HiddenLink, type MessageLine, readLines } from './wishes/lines.ts';
import { type AskedOptions, combine, isOption } from './wishes/read-words.ts';
import { type OptionToken, type Token, tokenize } from './wishes/tokens.ts';

export type { HiddenLink } from './wishes/lines.ts';
export { type IgnoredOption, readModeWords } from './wishes/read-words.ts';

export interface MessageReading extends AskedOptions {
  /** Where several lines each have a link with options of its own, each such link has its whole mode. */
  findings: Finding[];
  /** It holds links, and besides them only options and polite words: no title, remark or share text. */
  isOnlyLinksAndOptions: boolean;
}

const MAX_MESSAGE_LENGTH = 4096;

export const COMMAND = /^\/[\w@]+(?=\s|$)/;

/** The links of a message and what it asks for them. Throws a UserError when an option is mistyped. */
export function readMessage(text: string, hidden: HiddenLink[] = [], isCaptionOfList = false): MessageReading {
  // A command in front of links, as a group's privacy mode demands, is no part of the text.
  const command = COMMAND.exec(text)?.[0] ?? '';
  const lines = readLines(text, hidden, command.length);
  const findings = lines.flatMap((line) => line.findings);
  const hasLinks = findings.some(isLink);
  if (!hasLinks && !isCaptionOfList) return { findings, ...combine([], []), isOnlyLinksAndOptions: false };

  const tokens = lines.flatMap(({ passages }) => passages.flat());
  const judged = judgeLines(lines, tokens.some(isWord));
  const ownOptions = judged.filter(({ findings, obeyed }) => findings.some(isLink) && obeyed.length > 0);
  const separate = new Set(ownOptions.length > 1 ? ownOptions : []);
  const shared = [...optionsOfCommand(command), ...judged.flatMap((line) => (separate.has(line) ? [] : line.obeyed))];
  const options = combine(
    shared,
    judged.flatMap(({ possible }) => possible),
  );
  if (isCaptionOfList && options.mode.name !== undefined) throw new UserError(NAME_IS_FOR_ONE_LINK);
  refuseSharedName(options.mode, findings.filter(isLink));

  const own = new Map([...separate].map((line) => [line, combine([...shared, ...line.obeyed], [])]));
  return {
    findings: judged.flatMap((line) => withOwnMode(line.findings, own.get(line)?.mode)),
    mode: options.mode,
    force: options.force || [...own.values()].some(({ force }) => force),
    ignored: options.ignored,
    isOnlyLinksAndOptions:
      hasLinks &&
      isOnlyOptions(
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

function optionsOfCommand(command: string): OptionToken[] {
  const name = /^\/(audio|video)(?:@|$)/i.exec(command)?.[1] ?? '';
  return tokenize(name).filter(isOption);
}

/** Without an option, small words and emoji are talk: "you need this 😂". */
function isOnlyOptions(tokens: Token[], hasOption: boolean): boolean {
  const talk: Token['kind'][] = hasOption
    ? ['word', 'shared']
    : ['word', 'shared', 'filler', 'symbol', 'thanks', 'option'];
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
