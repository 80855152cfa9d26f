import { withPreferences } from '../../chat/preferences.ts';
import type { ChatStores } from '../../chat/stores/chat-stores.ts';
import { readReply } from '../../links/message.ts';
import { changeMode, type Mode, modeWords } from '../../links/mode.ts';
import { readModeWords } from '../../links/options/read-options.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { UserError } from '../../utils/errors.ts';

// How the options of a message, those that a link already has, and the admin's defaults add up to a mode.

/** Also true of an option that is mistyped, or would only be offered. */
export const hasOptions = (text: string): boolean =>
  orMistyped(() => {
    const { obeyed, questions } = readReply(text);
    return obeyed.length > 0 || questions.some(({ readings }) => readings.length > 0);
  });

export const isOnlyOptions = (text: string): boolean => orMistyped(() => !!readModeWords(text));

/** Each link with its whole mode: `asked` wins over the link's own, and that over the admin's defaults. */
export function withModes(stores: ChatStores, userId: number, links: LinkToQueue[], asked: Mode): LinkToQueue[] {
  // A long list has few modes, and the defaults are read from the database.
  const modes = new Map<string, Mode>();
  return links.map((link) => {
    const own = link.mode ?? {};
    const key = `${modeWords(own)} ${'audio' in own}`;
    const mode = modes.get(key) ?? withPreferences(stores, userId, changeMode(own, asked));
    modes.set(key, mode);
    return { ...link, mode };
  });
}

/** The mode of a request for these links. It overrides their own, so it is empty unless they all have the same. */
export function commonMode(links: LinkToQueue[]): Mode {
  const first = links[0]?.mode ?? {};
  const words = modeWords(first);
  return links.every(({ mode = {} }) => mode === first || modeWords(mode) === words) ? first : {};
}

function orMistyped(test: () => boolean): boolean {
  try {
    return test();
  } catch (error) {
    if (error instanceof UserError) return true;
    throw error;
  }
}
