import type { Config } from '../config.ts';
import type { Core } from '../core.ts';
import type { StateKey } from '../database/state.ts';
import { stateKey } from '../database/state.ts';
import type { Mode } from '../links/mode.ts';

/** One admin's defaults, from /settings. */
export interface Preferences extends Pick<Mode, 'quality' | 'audio' | 'sponsorblock'> {
  send?: Config['SEND_FILES'];
}

const preferencesKey = (userId: number): StateKey<Preferences> => stateKey(`preferences ${userId}`);

export const preferencesOf = ({ state }: Core, userId: number): Preferences => state.get(preferencesKey(userId)) ?? {};

export const savePreferences = ({ state }: Core, userId: number, preferences: Preferences): boolean =>
  state.set(preferencesKey(userId), preferences);

/** Words beside a link win over the admin's defaults; naming a quality asks for video. */
export function withPreferences(core: Core, userId: number, asked: Mode): Mode {
  const { quality, audio, sponsorblock } = preferencesOf(core, userId);
  return { quality, audio: asked.quality === undefined ? audio : undefined, sponsorblock, ...asked };
}
