import { extname } from 'node:path';
import { failed, type ResultOf } from '../../attempt/outcome.ts';
import type { Mode } from '../../links/mode.ts';
import { clipAfterEnd, playsNothing, renewFlacHeader } from '../../media/clip.ts';
import type { Fetched } from '../fetched.ts';
import { brokenResult } from './broken-result.ts';
import { checkDownload } from './check-download.ts';
import type { Measurement } from './measure.ts';

export interface Verified {
  kind: 'verified';
  /** The one that fits the media's real container. */
  extension: string;
  warnings: string[];
  /** Missing for a copy. */
  measured?: Measurement;
}

/** Decides whether the fetched media is kept, and words the failure if it is not. */
export async function verifyDownload(
  fetched: Fetched,
  mode: Mode,
  signal: AbortSignal,
): Promise<Verified | ResultOf<'failed'>> {
  const { folder, media, transfers } = fetched;
  if (fetched.copyOf) return { kind: 'verified', extension: extname(media).slice(1), warnings: [] };

  const wasFetchedAsClip = mode.clip && !fetched.cutLocally;
  // With the header of the whole file, a clip would pass for one that was cut short.
  if (wasFetchedAsClip) await renewFlacHeader(media, signal);
  const checked = await checkDownload(fetched, mode, signal);
  const isEmptyClip = wasFetchedAsClip && !transfers.ffmpegLostData && (await playsNothing(media, signal));
  if (isEmptyClip) return clipAfterEnd();
  if (checked.kind === 'kept') {
    const { extension, measured } = checked.file;
    return { kind: 'verified', extension, measured, warnings: checked.warnings };
  }
  if (checked.isMedia === false) return failed('unsupported', checked.reason);
  const evidence = { folder, arrived: checked.arrived, canKeepPartial: checked.plays };
  return brokenResult({ class: 'corrupt', message: checked.reason }, evidence);
}
