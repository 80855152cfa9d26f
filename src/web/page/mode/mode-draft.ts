import { type Mode, optionsIn } from '../../../links/mode.ts';
import { isSwitch } from '../../../links/options/option.ts';
import { LINK_OPTIONS } from '../../../links/options/table.ts';
import { quote } from '../../../links/quoting.ts';

/** A mode as its form holds it: each option as text, which is empty when it is not set. */
export type ModeDraft = Record<keyof Mode, string> & { kind: 'video' | 'audio' };

/** The options beside the format, which has fields of its own. */
export const OTHER_OPTIONS = LINK_OPTIONS.filter(({ name }) => name !== 'quality' && name !== 'audio');

export function draftOfMode(mode: Mode): ModeDraft {
  const unset = LINK_OPTIONS.map(({ name }) => [name, '']);
  const set = optionsIn(mode).map(([{ name }, value]) => [name, value]);
  return {
    ...Object.fromEntries([...unset, ...set]),
    kind: mode.audio ? 'audio' : 'video',
    audio: mode.audio ?? 'mp3',
  };
}

/** The server checks these words as it does those from chat. */
export function wordsOfDraft(draft: ModeDraft): string {
  const format = draft.kind === 'audio' ? `audio:${draft.audio}` : draft.quality;
  return [format, ...otherWords(draft)].join(' ').trim();
}

/** The words for everything but the format. */
export function otherWords(draft: ModeDraft): string[] {
  return OTHER_OPTIONS.flatMap((option) => {
    const value = draft[option.name].trim();
    if (value === '') return [];
    return isSwitch(option) ? option.word : `${option.word}:${quote(value)}`;
  });
}
