import type { MessageContent } from '../../chat/stores/inbox-store.ts';
import { tokenize } from '../../links/words/tokens.ts';
import { findCommand } from '../commands/catalog.ts';
import { isOnlyOptions } from './options.ts';

/** The answer to a message without links. Undefined where a person would not answer either. */
export function hintFor({ text, quiet, origin }: MessageContent): string | undefined {
  if (quiet || isThanks(text)) return undefined;
  if (isOnlyOptions(text))
    return 'Which link is that for? Send it beside a link, or as a reply to a link, a card or a file.';
  const command = findCommand(text.trim().toLowerCase());
  if (command) return `I found no link in that. Did you mean /${command.name}?`;
  const isGroup = origin.chatId < 0;
  return isGroup
    ? 'I found no link in that. Send /dl with a link, or as a reply to one.'
    : 'I found no link in that. Send one or more links, or a .txt list of them. /help has more.';
}

function isThanks(text: string): boolean {
  const kinds = tokenize(text.slice(0, 200)).map(({ kind }) => kind);
  return kinds.includes('thanks') && !kinds.includes('option') && kinds.length <= 5;
}
