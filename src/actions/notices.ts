import { coreOf } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import { recordFloodWait } from '../notices/flood-waits.ts';
import type { Notice } from '../notices/notice.ts';

export const noticesAfter = (handle: CoreHandle, id: number): Notice[] => coreOf(handle).notices.after(id);

/** Stores a long wait that Telegram has imposed, so that every front can say why a chat is silent. */
export function noteFloodWait(handle: CoreHandle, seconds: number): void {
  const { state, clock } = coreOf(handle);
  recordFloodWait(state, clock() + seconds);
}
