import type { Picture } from '../../attempt/upgrade.ts';
import { probe, videoStreamOf } from '../../media/ffmpeg.ts';
import { displaySize } from '../../media/picture.ts';
import { withBytes } from './framing/bytes.ts';
import { measureInProcess } from './measure.ts';

/** The size of a file's picture. Undefined when it has none. Throws when the file cannot be opened. */
export async function pictureOf(path: string, signal?: AbortSignal): Promise<Picture | undefined> {
  const quick = await withBytes(path, measureInProcess);
  if (quick?.picture || quick?.hasPicture === false) return quick.picture;
  const probed = await probe(path, signal);
  const stream = probed && videoStreamOf(probed);
  return stream?.height ? displaySize(stream) : undefined;
}
