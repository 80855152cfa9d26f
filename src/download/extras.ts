import type { Extra } from './arguments.ts';
import type { Attempt } from './attempt.ts';
import type { StagedFile } from './publish.ts';
import type { WatchedRun } from './watched-run.ts';

// Subtitles, a cover and SponsorBlock are wishes: when one fails, the video is fetched without it.

const DROPPED: Record<Extra, string> = {
  subtitles: 'The subtitles could not be fetched.',
  cover: 'The cover could not be added.',
  sponsorblock: 'SponsorBlock could not be applied, so nothing was cut.',
};

/** The extra to leave out of the next run, when this one may have failed because of it. */
export function extraToDrop({ mode, options }: Attempt, run: WatchedRun, dropped: Set<Extra>): Extra | undefined {
  const asked: [Extra, boolean, RegExp][] = [
    ['subtitles', !!mode.subs, /Unable to download video subtitles|subtitles file/],
    ['sponsorblock', !!mode.sponsorblock, /SponsorBlock|Cannot cut video/],
    ['cover', !!mode.audio || options.thumbnail, /thumbnail|mutagen|image type|^ERROR: Preprocessing/i],
  ];
  const suspects = asked.filter(([extra, wanted]) => wanted && !dropped.has(extra));
  const named = suspects.find(([, , pattern]) => run.transcript.errors.some((error) => pattern.test(error)));
  // ffmpeg's errors do not say which step it was working on.
  const beforeMedia = mode.subs && run.decision === 'fetch' && run.transcript.all('chosen').length === 0;
  const unnamed =
    run.transcript.failure(run.exitCode).class === 'postprocess'
      ? suspects[0]
      : beforeMedia
        ? suspects.find(([extra]) => extra === 'subtitles')
        : undefined;
  return (named ?? unnamed)?.[0];
}

/** Whatever was asked for and is not in the result. */
export function warningsFor({ mode }: Attempt, run: WatchedRun, dropped: Set<Extra>, files: StagedFile[]): string[] {
  const has = (role: StagedFile['role'], prefix = ''): boolean =>
    files.some((file) => file.role === role && file.name.extension.startsWith(prefix));
  const missing = dropped.has('subtitles') ? [] : (mode.subs ?? []).filter((language) => !has('subtitle', language));
  return [
    ...[...dropped].map((extra) => DROPPED[extra]),
    !dropped.has('cover') &&
      run.transcript.warnings.some((warning) => /Unable to download video thumbnail/.test(warning)) &&
      DROPPED.cover,
    missing.length > 0 && `There are no subtitles in ${missing.join(', ')}.`,
    mode.clip && (mode.chapters || mode.sponsorblock) && 'Chapters and SponsorBlock do not apply to a clip.',
    mode.chapters && !mode.clip && !has('chapter') && 'It has no chapters.',
    mode.sponsorblock &&
      !mode.clip &&
      run.found?.extractor_key !== 'Youtube' &&
      'SponsorBlock covers only YouTube, so nothing was cut.',
  ].filter((warning) => typeof warning === 'string');
}
