import { createPreference, createValue, type Value } from '../data/value.ts';
import { draftOfMode, type ModeDraft } from '../mode/mode-draft.ts';

/** What the box holds. */
export type Request = { text: string; mode: ModeDraft };

const kind = createPreference('kind', 'video');
const quality = createPreference('quality', '');
const audio = createPreference('audio', 'mp3');

/** It starts with the format that was last chosen in this browser. */
export function createRequest(text: string): Value<Request> {
  const format = {
    kind: kind.get() === 'audio' ? 'audio' : 'video',
    quality: quality.get(),
    audio: audio.get(),
  } as const;
  const request = createValue<Request>({ text, mode: { ...draftOfMode({}), ...format } });
  request.listen(() => {
    const { mode } = request.get();
    kind.set(mode.kind);
    quality.set(mode.quality);
    audio.set(mode.audio);
  });
  return request;
}
