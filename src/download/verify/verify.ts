import { statSync } from 'node:fs';
import { extname } from 'node:path';
import type { ResultOf } from '../../attempt/outcome.ts';
import { failed } from '../../attempt/outcome.ts';
import { endsCleanly } from './framing.ts';
import { type Measurement, measureInProcess, measureWithFfmpeg } from './measure.ts';

const MEDIA_EXTENSIONS = new Set(
  'mp4 m4v m4a m4b mov 3gp 3g2 f4v mkv mka webm weba avi flv ts m2ts mts mpg mpeg vob wmv wma asf ogg ogv oga opus mp3 mp2 aac flac wav w64 aiff aif ac3 eac3 caf amr ape wv rm mxf gif'.split(
    ' ',
  ),
);

export interface Expectation {
  /** The length that the site announced. */
  seconds?: number;
  /** The transfer is known to be complete, or is a recording that may end anywhere. */
  mayEndMidFrame: boolean;
}

export type Verdict = { kind: 'whole'; extension: string } | ResultOf<'failed'>;

/** Decides whether a file is whole, and which extension it may have: never one that is not a media type. */
export async function verify(path: string, expected: Expectation, signal: AbortSignal): Promise<Verdict> {
  if (!statSync(path, { throwIfNoEntry: false })?.size)
    return failed('corrupt', 'yt-dlp reported a file that is missing or empty');
  if (!endsCleanly(path, expected.mayEndMidFrame)) return failed('corrupt', 'It was cut short');
  const given = extname(path).slice(1).toLowerCase();
  let measured = await measureInProcess(path);
  // ffmpeg has the last word, both on containers that only it can read and before a file is thrown away.
  if (!measured || faultOf(measured, expected))
    measured = (await measureWithFfmpeg(path, signal)) ?? (measured?.seconds ? measured : undefined);
  if (!measured) {
    return MEDIA_EXTENSIONS.has(given)
      ? failed('corrupt', 'It is not playable: it was cut short, or the site sent an error page')
      : failed('unsupported', 'It is neither video nor audio');
  }
  const fault = faultOf(measured, expected);
  return fault
    ? failed('corrupt', fault)
    : { kind: 'whole', extension: MEDIA_EXTENSIONS.has(given) ? given : measured.extension };
}

/** The extension that fits a recording, which may end anywhere. Undefined when nothing of it plays. */
export async function extensionIfPlayable(path: string, signal: AbortSignal): Promise<string | undefined> {
  const verdict = await verify(path, { mayEndMidFrame: true }, signal);
  return verdict.kind === 'failed' ? undefined : verdict.extension;
}

function faultOf({ seconds, claimedSeconds = 0 }: Measurement, expected: Expectation): string | undefined {
  const lasts = (length: number, promised: number): string =>
    `It lasts ${length.toFixed(1)} s of ${promised.toFixed(1)} s`;
  if (!(seconds > 0)) return 'It holds no sound or picture';
  if (seconds < claimedSeconds * 0.97 - 0.25) return lasts(seconds, claimedSeconds);
  // Sites round their durations, and some count a trailer that the file lacks.
  if (expected.seconds && seconds < expected.seconds * 0.95 - 1.5) return lasts(seconds, expected.seconds);
  return undefined;
}
