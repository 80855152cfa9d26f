import type { OnChatMoved } from '../bot-api/client.ts';
import type { Service } from '../service/management.ts';
import { RenumberingStore } from './renumbering-store.ts';

/** Takes a group's cards, files and subscriptions along when it becomes a supergroup. */
export function followMovedChats({ core, writes }: Pick<Service, 'core' | 'writes'>): OnChatMoved {
  const store = new RenumberingStore(core.db);
  return (from, to) => {
    // Telegram refuses every call for the old id, so a write that fails is made again.
    writes.tryOnce(() => store.moveChat(from, to));
    core.changes.notifyLocal();
  };
}
