import type { Message, MessageEntity } from 'grammy/types';
import { findCommand } from './catalog.ts';

// A slash after the name makes it a path, as in /srv/media.
const COMMAND_START = /^\/ ?([\p{L}\p{N}_]+)(?:@(\w+))?(?![\p{L}\p{N}_/])[,:;.!?]*/u;
/** Other names of commands, which are the terminal's or are tried often. */
const ALIASES = new Map([
  ['download', 'dl'],
  ['get', 'dl'],
  ['add', 'dl'],
  ['list', 'queue'],
]);

export interface TypedCommand {
  /** In lower case. */
  name: string;
  argument: string;
  /** A group can hold several bots, so there a command that this bot lacks is taken for another's. */
  isForThisBot: boolean;
}

export const textOf = (message: Pick<Message, 'text' | 'caption'>): string => message.text ?? message.caption ?? '';

export const entitiesOf = (message: Pick<Message, 'entities' | 'caption_entities'>): MessageEntity[] =>
  message.entities ?? message.caption_entities ?? [];

/** The command at the start of a text or caption, in any letter case. */
export function commandOf(message: Message, botName: string): TypedCommand | undefined {
  const text = textOf(message);
  const [typed, typedName = '', addressee] = COMMAND_START.exec(text) ?? [];
  if (!typed) return undefined;
  const name = typedName.toLowerCase();
  const isForThisBot = addressee
    ? addressee.toLowerCase() === botName.toLowerCase()
    : message.chat.type === 'private' || name === 'download' || !!findCommand(name);
  return { name: ALIASES.get(name) ?? name, argument: text.slice(typed.length).trim(), isForThisBot };
}

/**
 * Rewrites the message so that it starts with exactly this command, which is the only form that grammY matches.
 * `firstWord` goes in front of what was typed.
 */
export function setCommand(message: Message, name: string, firstWord = ''): void {
  const text = textOf(message);
  const rest = text.replace(COMMAND_START, '');
  // A piece of a paste is told by its length, so the text does not get shorter.
  const rewritten = `/${name} ${firstWord} `.padEnd(text.length - rest.length) + rest;
  const shift = rewritten.length - text.length;
  const moved = entitiesOf(message)
    .filter(({ offset }) => offset >= text.length - rest.length)
    .map((entity) => ({ ...entity, offset: entity.offset + shift }));
  message.text = rewritten.trimEnd();
  message.entities = [{ type: 'bot_command', offset: 0, length: name.length + 1 }, ...moved];
}
