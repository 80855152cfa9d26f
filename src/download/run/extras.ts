import type { Attempt } from '../../attempt/attempt.ts';
import type { Extra } from '../ytdlp/arguments.ts';
import { foundNoSound } from './results/failed-run.ts';
import type { WatchedRun } from './watched-run.ts';

// Subtitles, a cover and SponsorBlock are optional: when one fails, the video is fetched without it.

const SIGNS: Record<Extra, RegExp> = {
  subtitles: /Unable to download video subtitles|subtitles file|Skipping embedding .* subtitle/,
  sponsorblock: /^ERROR.*(?:SponsorBlock|Cannot cut video)/,
  cover: /^ERROR.*(?:thumbnail|image type|Preprocessing)/i,
};

/** The extra to leave out of the next run, when this one may have failed because of it. */
export function extraToDrop({ mode, options }: Attempt, run: WatchedRun, dropped: Set<Extra>): Extra | undefined {
  const { output, kill } = run;
  const endedByItself = run.exitCode && !kill.signal.aborted && !run.interrupt.signal.aborted;
  if (run.decision !== 'fetch' || !(endedByItself || kill.signal.reason === 'error')) return undefined;
  // Another run would write over what was recorded.
  const hasRecorded = run.recordingSince !== undefined && !kill.signal.aborted;
  if (hasRecorded || foundNoSound(output)) return undefined;
  const asked = { subtitles: !!mode.subs, sponsorblock: !!mode.sponsorblock, cover: !!mode.audio || options.thumbnail };
  const suspects = (['subtitles', 'sponsorblock', 'cover'] as const).filter(
    (extra) => asked[extra] && !dropped.has(extra),
  );
  const named = suspects.find((extra) => output.lines.some((line) => SIGNS[extra].test(line)));
  if (named) return named;
  // Neither ffmpeg's errors nor the downloader's say what they were working on.
  const failureClass = output.failure(run.exitCode).class;
  if (failureClass === 'postprocess') return suspects[0];
  const failedBeforeMedia = kill.signal.aborted || (output.all('chosen').length === 0 && failureClass !== 'no_format');
  return failedBeforeMedia && suspects.includes('subtitles') ? 'subtitles' : undefined;
}
