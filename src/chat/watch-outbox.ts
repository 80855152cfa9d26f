import { noteFloodWait } from '../actions/notices.ts';
import type { Service } from '../service/management.ts';
import { formatSpan } from '../utils/format.ts';
import type { Outbox } from './messaging/outbox.ts';
import type { ChatStores } from './stores/chat-stores.ts';

const LONG_FLOOD_SECONDS = 10;

/** Tells why a chat has fallen silent, in the places where that can still be read. */
export function watchOutbox(
  { core, log, writes, unsentNotices }: Pick<Service, 'core' | 'log' | 'writes'> & ChatStores,
  outbox: Outbox,
): void {
  outbox.on('flood', (chatId, seconds) => {
    if (seconds < LONG_FLOOD_SECONDS) return;
    log.warn({ chat: chatId }, `Telegram's flood limit holds back this chat's messages for ${formatSpan(seconds)}`);
    writes.tryOnce(() => noteFloodWait(core, seconds));
  });

  outbox.on('barred', (chatId, cause) => {
    log.warn({ chat: chatId }, `Messages cannot be sent to this chat: ${cause}`);
    const isGroup = chatId < 0;
    if (!isGroup) return;
    const text = `⚠️ I cannot write in one of your groups (${chatId}). Telegram says: ${cause}. What was asked for there is still downloaded, and /history lists it.`;
    writes.tryOnce(() => {
      for (const admin of core.config.TELEGRAM_ADMIN_IDS) unsentNotices.add(admin, text);
    });
    core.changes.notifyLocal();
  });
}
