import type { Attempt } from '../../../attempt/attempt.ts';
import type { StagedFile } from '../../files/placing/plan.ts';
import { foundNoSound } from '../../verify/results/failed-run.ts';
import type { Extra } from '../../ytdlp/arguments.ts';
import type { WatchedRun } from '../watched-run.ts';

// Subtitles, a cover and SponsorBlock are optional: when one fails, the video is fetched without it.

const DROPPED: Record<Extra, string> = {
  subtitles: 'The subtitles could not be fetched.',
  cover: 'The cover could not be added.',
  sponsorblock: 'SponsorBlock could not be applied, so nothing was cut.',
};

// Extractors warn of a preview in words of their own, or mark its format.
const PREVIEW_WARNING =
  /\bonly\b.*\bpreviews?\b|\b(?:just a|this) preview\b|\bpreview (?:only|instead)\b|\b(?:sample|trailer) instead\b/i;
const PREVIEW_FORMAT = /(?<![a-z])(?:preview|snippet)(?![a-z])/i;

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
  if (foundNoSound(output)) return undefined;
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

/** Whatever was asked for and is not in the result. */
export function warningsFor(
  { mode, options }: Attempt,
  run: WatchedRun,
  dropped: Set<Extra>,
  files: StagedFile[],
): string[] {
  const hasChapters = files.some(({ role }) => role === 'chapter');
  const wantsCover = (!!mode.audio || options.thumbnail) && !!run.found?.thumbnail;
  const coverIsMissing = wantsCover && !run.output.all('processing')[0]?.['thumbnails.-1.filepath'];
  return [
    isPreview(run) && 'This is only a preview. The site did not offer the whole.',
    ...[...dropped].map((extra) => DROPPED[extra]),
    !dropped.has('cover') && coverIsMissing && DROPPED.cover,
    ...(dropped.has('subtitles') ? [] : subtitleWarnings(mode.subs ?? [], run, files)),
    mode.clip && (mode.chapters || mode.sponsorblock) && 'Chapters and SponsorBlock do not apply to a clip.',
    mode.chapters && !mode.clip && !hasChapters && 'It has no chapters.',
    mode.sponsorblock &&
      !mode.clip &&
      run.found?.extractor_key !== 'Youtube' &&
      'SponsorBlock covers only YouTube, so nothing was cut.',
  ].filter((warning) => typeof warning === 'string');
}

const isPreview = ({ output }: WatchedRun): boolean =>
  PREVIEW_FORMAT.test(output.all('chosen')[0]?.format_id ?? '') ||
  output.warnings.some((warning) => PREVIEW_WARNING.test(warning));

function subtitleWarnings(wanted: string[], run: WatchedRun, files: StagedFile[]): string[] {
  const hasFile = (code: string): boolean =>
    files.some(({ role, name }) => role === 'subtitle' && name.extension.startsWith(code));
  const missing = run.pluginReports('subtitles').at(-1)?.missing ?? wanted.filter((code) => !hasFile(code));
  const failures = run.pluginReports('subtitle-failed').map(({ language, reason }) => {
    const status = /HTTP Error \d+/.exec(reason)?.[0];
    return `The subtitles in ${language} could not be fetched${status ? ` (${status})` : ''}.`;
  });
  return missing.length > 0 ? [...failures, `There are no subtitles in ${missing.join(', ')}.`] : failures;
}
