import { coreOf } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import { stateKey } from '../database/state.ts';
import { whyDiskIsAway } from '../library/library-disk.ts';
import type { OwedGroup } from '../library/owed-store.ts';
import { findTask } from './queue/tasks.ts';
import { hasService } from './service.ts';

/** What keeps every message from a chat. */
export type ChatObstacle = 'flood' | 'outage' | 'barred';

/** A delivery that the service is working on. */
export interface Sending {
  deliveryId: number;
  chatId: number;
  obstacle?: ChatObstacle;
}

export type FileWait = { kind: ChatObstacle | 'sending' | 'album' | 'turn' } | { kind: 'postponed'; reason: string };

/** Files that are owed to chats and wait for the same thing. The id and the title are those of the oldest. */
export interface WaitingFiles {
  count: number;
  id: number;
  title: string | null;
  wait: FileWait;
}

const SENDING = stateKey<Sending[]>('deliveries being sent');

export function noteSending(handle: CoreHandle, sending: Sending[]): void {
  const { state, changes } = coreOf(handle);
  const hasChanged = state.set(SENDING, sending.length > 0 ? sending : undefined);
  if (hasChanged) changes.notifyLocal();
}

export function waitingFiles(handle: CoreHandle): WaitingFiles[] {
  const core = coreOf(handle);
  const noted = core.state.get(SENDING);
  // A service that was killed has left its note behind.
  const sending = noted && hasService(core) ? noted : [];
  const byWait = new Map<string, WaitingFiles>();
  for (const group of core.items.owed.groups(sending.map(({ deliveryId }) => deliveryId))) {
    const wait = waitOf(group, sending);
    const key = JSON.stringify(wait);
    const files = byWait.get(key) ?? { count: 0, id: group.itemId, title: titleOf(core, group.itemId), wait };
    byWait.set(key, { ...files, count: files.count + group.count });
  }
  return [...byWait.values()];
}

/** Why the files in DOWNLOAD_DIR cannot be seen now, if that is so. */
export const absentDisk = (handle: CoreHandle): string | undefined => whyDiskIsAway(coreOf(handle));

/** Whether an upgrade is moving the item's files, or was killed while it did. */
export function isBeingReplaced(handle: CoreHandle, itemId: number): boolean {
  const { trash } = coreOf(handle).items;
  return trash.unfinished().some((number) => trash.get(number)?.upgrade?.itemId === itemId);
}

const titleOf = (core: CoreHandle, id: number): string | null => findTask(core, id)?.title ?? null;

function waitOf({ chatId, waitsFor, waitsForAlbum, isBeingSent }: OwedGroup, sending: Sending[]): FileWait {
  const obstacle = sending.find((other) => other.chatId === chatId && other.obstacle)?.obstacle;
  if (obstacle) return { kind: obstacle };
  if (waitsFor) return { kind: 'postponed', reason: waitsFor };
  if (isBeingSent) return { kind: 'sending' };
  return { kind: waitsForAlbum ? 'album' : 'turn' };
}
