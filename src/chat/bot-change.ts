import { botIdOf } from '../bot-api/client.ts';
import type { Core } from '../core.ts';
import { stateKey } from '../database/state.ts';
import { RenumberingStore } from './renumbering-store.ts';

/** The bot whose message ids are stored. */
const BOT_ID = stateKey<number>('bot id');

/**
 * Telegram numbers messages anew for each bot. With another bot's ids, a new message would be taken for one already
 * seen, and a card's edit would land on another message. File ids need no such care: they are stored by bot.
 */
export function adoptBot({ db, state }: Pick<Core, 'db' | 'state'>, token: string): void {
  const botId = botIdOf(token);
  if (state.get(BOT_ID) === botId) return;
  const store = new RenumberingStore(db);
  db.durably(() => {
    // The first release did not store the id, but its uploads tell it.
    const previous = state.get(BOT_ID) ?? store.lastUploader() ?? botId;
    if (previous !== botId) store.forgetMessageIds();
    state.set(BOT_ID, botId);
  });
}
