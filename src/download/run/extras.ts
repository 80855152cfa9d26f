import type { Attempt } from '../../attempt/attempt.ts';
import type { StagedFile } from '../files/publish.ts';
import type { Extra } from '../ytdlp/arguments.ts';
import type { WatchedRun } from './watched-run.ts';

// Subtitles, a cover and SponsorBlock are wishes: when one fails, the video is fetched without it.

const DROPPED: Record<Extra, string> = {
  subtitles: 'The subtitles could not be fetched.',
  cover: 'The cover could not be added.',
  sponsorblock: 'SponsorBlock could not be applied, so nothing was cut.',
};

const SIGNS: Record<Extra, RegExp> = {
  subtitles: /Unable to download video subtitles|subtitles file|Skipping embedding .* subtitle/,
  sponsorblock: /^ERROR.*(?:SponsorBlock|Cannot cut video)/,
  cover: /^ERROR.*(?:thumbnail|mutagen|image type|Preprocessing)/i,
};

/** The extra to leave out of the next run, when this one may have failed because of it. */
export function extraToDrop({ mode, options }: Attempt, run: WatchedRun, dropped: Set<Extra>): Extra | undefined {
  const { output, kill } = run;
  const endedByItself = run.exitCode && !kill.signal.aborted && !run.interrupt.signal.aborted;
  if (run.decision !== 'fetch' || !(endedByItself || kill.signal.reason === 'error')) return undefined;
  const asked = { subtitles: !!mode.subs, sponsorblock: !!mode.sponsorblock, cover: !!mode.audio || options.thumbnail };
  const suspects = (['subtitles', 'sponsorblock', 'cover'] as const).filter(
    (extra) => asked[extra] && !dropped.has(extra),
  );
  const named = suspects.find((extra) => output.lines.some((line) => SIGNS[extra].test(line)));
  // Neither ffmpeg's errors nor the downloader's say what they were working on.
  const failureClass = output.failure(run.exitCode).class;
  const beforeMedia = kill.signal.aborted || (output.all('chosen').length === 0 && failureClass !== 'no_format');
  return (
    named ??
    (failureClass === 'postprocess' ? suspects[0] : suspects.find((extra) => beforeMedia && extra === 'subtitles'))
  );
}

/** The cover goes in last, so when that is what failed, the media need not be fetched again. */
export const onlyCoverFailed = ({ output }: WatchedRun): boolean =>
  output.all('processing').length > 0 && output.errors.every((error) => SIGNS.cover.test(error));

/** Whatever was asked for and is not in the result. */
export function warningsFor(
  { mode, options }: Attempt,
  run: WatchedRun,
  dropped: Set<Extra>,
  files: StagedFile[],
): string[] {
  const has = (role: StagedFile['role'], prefix = ''): boolean =>
    files.some((file) => file.role === role && file.name.extension.startsWith(prefix));
  const wantsCover = (!!mode.audio || options.thumbnail) && !!run.found?.thumbnail;
  const coverIsMissing = wantsCover && !run.output.all('processing')[0]?.['thumbnails.-1.filepath'];
  const missing = dropped.has('subtitles') ? [] : (mode.subs ?? []).filter((language) => !has('subtitle', language));
  return [
    ...[...dropped].map((extra) => DROPPED[extra]),
    !dropped.has('cover') && coverIsMissing && DROPPED.cover,
    missing.length > 0 && `There are no subtitles in ${missing.join(', ')}.`,
    mode.clip && (mode.chapters || mode.sponsorblock) && 'Chapters and SponsorBlock do not apply to a clip.',
    mode.chapters && !mode.clip && !has('chapter') && 'It has no chapters.',
    mode.sponsorblock &&
      !mode.clip &&
      run.found?.extractor_key !== 'Youtube' &&
      'SponsorBlock covers only YouTube, so nothing was cut.',
  ].filter((warning) => typeof warning === 'string');
}
