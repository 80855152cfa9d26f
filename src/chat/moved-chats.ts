import type { OnChatMoved } from '../bot-api/client.ts';
import type { Service } from '../service/management.ts';
import type { ChatStores } from './stores/chat-stores.ts';

/** Takes a group's cards, files and subscriptions along when it becomes a supergroup. */
export function followMovedChats({
  core,
  writes,
  renumbering,
}: Pick<Service, 'core' | 'writes'> & ChatStores): OnChatMoved {
  return (from, to) => {
    // Telegram refuses every call for the old id, so a write that fails is made again.
    writes.tryOnce(() => renumbering.moveChat(from, to));
    core.changes.notifyLocal();
  };
}
