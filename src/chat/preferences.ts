import type { Config } from '../config.ts';
import { changeMode, type Mode } from '../links/mode.ts';
import { type ChatKey, chatKey } from './stores/chat-state.ts';
import type { ChatStores } from './stores/chat-stores.ts';

/** One admin's defaults, from /settings. */
export interface Preferences extends Pick<Mode, 'quality' | 'audio' | 'sponsorblock'> {
  send?: Config['SEND_FILES'];
}

const preferencesKey = (userId: number): ChatKey<Preferences> => chatKey(`preferences ${userId}`);

export const preferencesOf = ({ chatState }: ChatStores, userId: number): Preferences =>
  chatState.get(preferencesKey(userId)) ?? {};

export const savePreferences = ({ chatState }: ChatStores, userId: number, preferences: Preferences): boolean =>
  chatState.set(preferencesKey(userId), preferences);

/** Words beside a link win over the admin's defaults. */
export function withPreferences(stores: ChatStores, userId: number, asked: Mode): Mode {
  const { quality, audio, sponsorblock } = preferencesOf(stores, userId);
  return changeMode({ quality, audio, sponsorblock }, asked);
}
