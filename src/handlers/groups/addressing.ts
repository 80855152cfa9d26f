import type { Message } from 'grammy/types';
import { mayContinue, readMessage } from '../../links/message.ts';
import { readLines } from '../../links/wishes/lines.ts';
import { isOption } from '../../links/wishes/read-words.ts';
import { isObeyable, type Token, tokenize } from '../../links/wishes/tokens.ts';
import { UserError } from '../../utils/errors.ts';
import { commandOf, entitiesOf, textOf } from '../commands/command-text.ts';

// Which of a group's messages are meant for the bot.

const PRAISE_OR_BLAME = /^(?:best|worst|highest|lowest)$/i;

/** It has one of the bot's commands, or mentions the bot. */
export function isAddressed(message: Message, botName: string): boolean {
  return commandOf(message, botName)?.isForThisBot ?? mentionOf(botName).test(textOf(message));
}

/** The text with spaces in place of the bot's name, so that the offsets of its entities still hold. */
export const withoutMention = (text: string, botName: string): string =>
  text.replace(mentionOf(botName), (mention) => ' '.repeat(mention.length));

/** A caption, a link behind text and a mention of somebody else are all written for people. */
export function isOnlyLinksAndOptions(message: Message): boolean {
  if (!message.text || isForPeople(message)) return false;
  // The first piece of a long paste may end in the middle of a link.
  const text = mayContinue(message.text) ? message.text.replace(/\s\S*$/, '') : message.text;
  try {
    return readMessage(text).isOnlyLinksAndOptions;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // A mistyped option is still an option, and its sender is told what is wrong with it.
    return !readLines(text, [], 0).some(({ passages }) => passages.flat().some(isTalk));
  }
}

/** Mode words that nobody would write as a remark: "audio please", but not "the best" or "this video". */
export function isPlainRequest(message: Message): boolean {
  if (!message.text || isForPeople(message)) return false;
  const tokens = message.text.split('\n').flatMap(tokenize);
  const options = tokens.filter(isOption);
  const isOnlyOptions = options.length === tokens.length;
  const isPolite = tokens.some(({ kind }) => kind === 'please');
  const asks = options
    .filter(isObeyable)
    .some(
      ({ certainty, text }) => certainty !== 'common' || isPolite || (isOnlyOptions && !PRAISE_OR_BLAME.test(text)),
    );
  return asks && !tokens.some(isTalk);
}

// In youtube.com/@name the name is part of a link.
const mentionOf = (botName: string): RegExp => new RegExp(String.raw`(?<![\w/=])@${botName}(?!\w)`, 'gi');

const isTalk = ({ kind }: Token): boolean => kind === 'word' || kind === 'shared';

const isForPeople = (message: Message): boolean =>
  /^\/|(?<!\S)@\w/.test(textOf(message)) ||
  !!message.via_bot ||
  entitiesOf(message).some(({ type }) => type === 'text_link' || type === 'text_mention');
