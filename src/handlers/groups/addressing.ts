import type { Message } from 'grammy/types';
import { mayContinue } from '../../links/message.ts';
import { readLines } from '../../links/message-lines.ts';
import { isOption, isUnknown, type Token, tokenize } from '../../links/words/tokens.ts';
import { commandOf, entitiesOf, textOf } from '../commands/command-text.ts';

// Which of a group's messages are meant for the bot.

const PRAISE = /^best$/i;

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
  const lines = readLines(text, [], 0);
  const tokens = lines.flatMap(({ passages }) => passages.flatMap(tokenize));
  // Without an option, small words and emoji are talk too: "you need this 😂".
  const hasOption = tokens.some((token) => isOption(token) && !isUnknown(token));
  const isAllowed = (token: Token): boolean =>
    hasOption ? !isTalk(token) : token.kind === 'punctuation' || token.kind === 'please';
  // A list of links is often numbered.
  const isNumber = ({ text }: Token): boolean => /^\d{1,3}$/.test(text);
  return (
    lines.some(({ links }) => links.flat().length > 0) && tokens.every((token) => isAllowed(token) || isNumber(token))
  );
}

/** Mode words that nobody would write as a remark: "audio please", but not "the best" or "this video". */
export function isPlainRequest(message: Message): boolean {
  if (!message.text || isForPeople(message)) return false;
  const tokens = message.text.split('\n').flatMap(tokenize);
  const options = tokens.filter(isOption);
  const isOnlyOptions = options.length === tokens.length;
  const isPolite = tokens.some(({ kind }) => kind === 'please');
  const asks = options
    .filter((option) => !isUnknown(option))
    .some(({ certainty, text }) => certainty === 'distinct' || isPolite || (isOnlyOptions && !PRAISE.test(text)));
  return asks && !tokens.some(isTalk);
}

// In youtube.com/@name the name is part of a link.
const mentionOf = (botName: string): RegExp => new RegExp(String.raw`(?<![\w/=])@${botName}(?!\w)`, 'gi');

const isTalk = ({ kind }: Token): boolean => kind === 'word' || kind === 'shared';

const isForPeople = (message: Message): boolean =>
  /^\/|(?<!\S)@\w/.test(textOf(message)) ||
  !!message.via_bot ||
  entitiesOf(message).some(({ type }) => type === 'text_link' || type === 'text_mention');
