import { botIdOf } from '../bot-api/client.ts';
import { chatKey } from './stores/chat-state.ts';
import type { ChatStores } from './stores/chat-stores.ts';

/** The bot whose message ids are stored. */
const BOT_ID = chatKey<number>('bot id');

/**
 * Telegram numbers messages anew for each bot. With another bot's ids, a new message would be taken for one already
 * seen, and a card's edit would land on another message. File ids need no such care: they are stored by bot.
 */
export function adoptBot({ transactions, chatState, renumbering }: ChatStores, token: string): void {
  const botId = botIdOf(token);
  if (chatState.get(BOT_ID) === botId) return;
  transactions.durably(() => {
    // The first release did not store the id, but its uploads tell it.
    const previous = chatState.get(BOT_ID) ?? renumbering.lastUploader() ?? botId;
    if (previous !== botId) renumbering.forgetMessageIds();
    chatState.set(BOT_ID, botId);
  });
}
