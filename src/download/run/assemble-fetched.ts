import type { Mode } from '../../links/mode.ts';
import type { Fetched } from '../fetched.ts';
import { assembleRecording } from '../files/recovery/assemble.ts';
import { readParts } from '../files/recovery/parts.ts';

/** Makes the media of a recording from its parts. Any other download is returned as it is. */
export async function withAssembledParts(fetched: Fetched, { audio }: Mode, signal: AbortSignal): Promise<Fetched> {
  const { folder, recording } = fetched;
  if (!recording) return fetched;
  const { files, warnings } = await assembleRecording(await readParts(folder), { folder, audio, signal });
  const [first, ...laterFiles] = files;
  return {
    ...fetched,
    media: first?.path ?? fetched.media,
    recording: { ...recording, laterFiles, warnings: [...warnings, ...recording.warnings] },
  };
}
