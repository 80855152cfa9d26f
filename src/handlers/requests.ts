import type { Config } from '../config.ts';
import type { Core } from '../core.ts';
import { toLinkSet } from '../links/list.ts';
import type { Mode } from '../links/mode.ts';
import { enqueueSet, type Order } from '../queue/intake/enqueue.ts';
import type { Origin } from '../queue/tasks/batch-store.ts';
import { PRIORITY } from '../queue/tasks/task.ts';

/** One admin's defaults, from /settings. */
export interface Preferences extends Pick<Mode, 'quality' | 'audio' | 'sponsorblock'> {
  send?: Config['SEND_FILES'];
}

export const preferencesOf = ({ state }: Core, userId: number): Preferences => state.get(`preferences ${userId}`) ?? {};

export const savePreferences = ({ state }: Core, userId: number, preferences: Preferences): boolean =>
  state.set(`preferences ${userId}`, preferences);

/** Words beside a link win over the admin's defaults; naming a quality asks for video. */
export function withPreferences(core: Core, userId: number, asked: Mode): Mode {
  const { quality, audio, sponsorblock } = preferencesOf(core, userId);
  return { quality, audio: asked.quality === undefined ? audio : undefined, sponsorblock, ...asked };
}

export interface ChatRequest {
  origin: Origin;
  userId: number;
  mode: Mode;
  force?: boolean;
  /** A link sent alone goes ahead of lists, and by default gets its file back. */
  alone: boolean;
}

export function orderFor(core: Core, { origin, userId, mode, force, alone }: ChatRequest, batch: number): Order {
  const send = preferencesOf(core, userId).send ?? core.config.SEND_FILES;
  const claims = send === 'always' || (send === 'auto' && alone) ? [{ ...origin, inherited: send === 'always' }] : [];
  return {
    mode,
    force,
    claims,
    priority: alone ? PRIORITY.alone : PRIORITY.list,
    batches: [{ id: batch, chatId: origin.chatId }],
  };
}

/** Queues one link from a button, with a card of its own. */
export function orderLink(core: Core, url: string, wish: Omit<ChatRequest, 'alone'>): void {
  core.db.durably(() =>
    enqueueSet(core, toLinkSet([{ url }]), orderFor(core, { ...wish, alone: true }, core.batches.create(wish.origin))),
  );
  core.changes.notifyAll();
}
