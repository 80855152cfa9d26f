import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../utils/errors.ts';
import { type HiddenLink, type MessageLine, readLines } from './message-lines.ts';
import type { Mode } from './mode.ts';
import { NAME_IS_FOR_ONE_LINK, refuseSharedName } from './placement.ts';
import { type Finding, isLink, type Link } from './validate.ts';
import { type Decision, decide, type Reading, readingsOf } from './words/decide.ts';
import { scopesOf } from './words/scope.ts';
import { isOption, tokenize } from './words/tokens.ts';

/** A phrase that seems to ask for something, and was not obeyed. */
export interface Question {
  text: string;
  readings: Reading[];
  /** The links that it is about, counted from 0. A caption's list is the first. */
  links: number[];
}

export interface MessageReading {
  /** Where the links differ in their options, each has its own. */
  findings: Finding[];
  /** What is asked for every link. For a caption, what is asked for its list. */
  mode: Mode;
  force: boolean;
  /** The options that were obeyed, as they were typed. */
  obeyed: string[];
  questions: Question[];
}

const MAX_MESSAGE_LENGTH = 4096;
const MAX_QUESTIONS = 12;
const LIST: Link = { url: '' };

export const COMMAND = /^\/[\w@]+(?=\s|$)/;

/** The links of a message and what it asks for them. Throws a UserError when an option is mistyped. */
export function readMessage(text: string, hidden: HiddenLink[] = [], isCaptionOfList = false): MessageReading {
  // A command in front of links, as a group's privacy mode demands, is no part of the text.
  const command = COMMAND.exec(text)?.[0] ?? '';
  const lines = readLines(text, hidden, command.length);
  const commanded = tokenize(/^\/(audio|video)(?:@|$)/i.exec(command)?.[1] ?? '').filter(isOption);
  const scopes = scopesOf(isCaptionOfList ? withList(lines) : lines);
  const decisions = new Map<Finding, Decision>(scopes.map((scope) => [scope.link, decide(scope, commanded)]));
  const all = [...decisions.values()];

  const isShared = all.every(({ asked }) => isDeepStrictEqual(asked, all[0]?.asked));
  const { force = false, ...mode } = (isShared ? all[0] : decisions.get(LIST))?.asked ?? {};
  if (isCaptionOfList && mode.name !== undefined) throw new UserError(NAME_IS_FOR_ONE_LINK);
  const withOwnOptions = (finding: Finding): Finding => {
    const { force, ...mode } = decisions.get(finding)?.asked ?? {};
    return isShared || !isLink(finding) ? finding : { ...finding, mode, force };
  };
  const findings = lines.flatMap((line) => line.findings).map(withOwnOptions);
  const links = findings.filter(isLink);
  const nameOf = (link: Link): string | undefined => (link.mode ?? mode).name;
  for (const name of new Set(links.map(nameOf)))
    refuseSharedName(
      { name },
      links.filter((link) => nameOf(link) === name),
    );

  const obeyed = [...new Set(all.flatMap(({ obeyed }) => obeyed.map((option) => option.text)))];
  return { findings, mode, force, obeyed, questions: questionsOf(all) };
}

/** The options of a text that has no link, read as if it followed one. Throws on a mistyped option. */
export function readReply(text: string): MessageReading {
  const command = COMMAND.exec(text)?.[0] ?? '';
  return readMessage(`${command} https://link.example/ ${text.slice(command.length)}`);
}

/** The list counts as the first link of its caption. */
function withList(lines: MessageLine[]): MessageLine[] {
  const at = lines.findIndex(({ links }) => links.length > 0);
  return lines.toSpliced(Math.max(at, 0), 0, { findings: [], links: [[LIST]], passages: ['', ''] });
}

function questionsOf(decisions: Decision[]): Question[] {
  const phrases = new Map(decisions.flatMap(({ unclear }) => unclear.map((phrase) => [phrase.text, phrase])));
  return [...phrases].slice(0, MAX_QUESTIONS).map(([text, phrase]) => ({
    text,
    readings: readingsOf(phrase),
    links: decisions.flatMap(({ unclear }, at) => (unclear.some((other) => other.text === text) ? at : [])),
  }));
}

/** Whether a message is long enough to be one piece of a paste that the sender's app split up. */
export const mayContinue = (text: string): boolean => text.length > MAX_MESSAGE_LENGTH / 2;

/** What to put between two pieces of a paste: nothing when the cut fell inside a link. */
export function pasteSeam(first: string, second: string): string {
  if (first.length < MAX_MESSAGE_LENGTH || /^https?:\/\//i.test(second)) return '\n';
  const startsWithLoneWord = /^\S+(?:\n|$)|^\S+ +https?:/.test(second);
  return startsWithLoneWord || !/\s/.test(first.slice(-MAX_MESSAGE_LENGTH / 2)) ? '' : '\n';
}
