import { plural } from '../../../utils/format.ts';
import { findGaps } from '../measure.ts';
import { doubtful, incomplete, inSeconds, type Verdict, WHOLE } from '../verdict.ts';
import type { TransferLog } from './transfer-log.ts';

/**
 * Judges a file that ffmpeg fetched itself. It leaves no fragments to look at, and writes a well-formed file whatever
 * it got. `clip` is given when only a range was fetched.
 */
export async function verifyFfmpegTransfer(
  path: string,
  { ffmpeg, ffmpegLostData: hasLoss }: TransferLog,
  clip: { isShort: boolean } | undefined,
): Promise<Verdict> {
  const gapsAreUnexpected = ffmpeg.readPlaylist && ffmpeg.declaredGaps === 0;
  const [gap, ...moreGaps] = hasLoss || gapsAreUnexpected ? await findGaps(path) : [];
  const more = moreGaps.length > 0 ? ` and in ${plural(moreGaps.length, 'more place')}` : '';
  const where = gap && `from ${inSeconds(gap.from)} to ${inSeconds(gap.to)}${more}`;
  if (!hasLoss) return where ? doubtful(`Nothing plays ${where}, though no fragment was refused.`) : WHOLE;

  const loss = describeLoss(ffmpeg);
  if (where) return incomplete(`${loss}, so nothing plays ${where}`);
  // ffmpeg reads a little outside a clip's range, and it also closes up a long hole.
  return clip && !clip.isShort ? doubtful(`${loss} in or next to the clip, so it may skip a part.`) : incomplete(loss);
}

/** A recording cannot be fetched again, so what ffmpeg lost of it is only a warning. */
export const verifyRecording = ({ ffmpeg, ffmpegLostData }: TransferLog): Verdict =>
  ffmpegLostData ? doubtful(`${describeLoss(ffmpeg)}, so the recording may skip a part.`) : WHOLE;

function describeLoss({ skippedFragments, expiredFragments, declaredGaps }: TransferLog['ffmpeg']): string {
  const skipped = Math.max(skippedFragments.size - declaredGaps, 0) + expiredFragments;
  return skipped > 0
    ? `${plural(skipped, 'fragment')} could not be fetched`
    : 'The server sent fewer bytes than it announced';
}
