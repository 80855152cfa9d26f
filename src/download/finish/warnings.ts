import type { Omissions } from '../fetched.ts';
import type { Plan, StagedFile } from '../files/placing/plan.ts';
import type { Extra } from '../ytdlp/arguments.ts';
import type { Finishing } from './step.ts';

const DROPPED: Record<Extra, string> = {
  subtitles: 'The subtitles could not be fetched.',
  cover: 'The cover could not be added.',
  sponsorblock: 'SponsorBlock could not be applied, so nothing was cut.',
};

/** Names whatever was asked for and is not in the plan. */
export function warnOfOmissions(plan: Plan, { attempt: { mode, options }, fetched: { omissions } }: Finishing): Plan {
  const { dropped } = omissions;
  const hasChapters = plan.files.some(({ role }) => role === 'chapter');
  const lacksCover = (!!mode.audio || options.thumbnail) && omissions.lacksThumbnail;
  const warnings = [
    omissions.isPreview && 'This is only a preview. The site did not offer the whole.',
    omissions.isPieceOfStream &&
      'This seems to be only a piece of a live stream that yt-dlp did not recognise. A newer yt-dlp may record it.',
    ...[...dropped].map((extra) => DROPPED[extra]),
    !dropped.has('cover') && lacksCover && DROPPED.cover,
    ...(dropped.has('subtitles') ? [] : subtitleWarnings(mode.subs ?? [], omissions, plan.files)),
    mode.clip && (mode.chapters || mode.sponsorblock) && 'Chapters and SponsorBlock do not apply to a clip.',
    mode.chapters && !mode.clip && !hasChapters && 'It has no chapters.',
    mode.sponsorblock &&
      !mode.clip &&
      !omissions.hasSponsorBlock &&
      'SponsorBlock covers only YouTube, so nothing was cut.',
    ...omissions.ofPost,
  ].filter((warning) => typeof warning === 'string');
  return { ...plan, warnings: [...plan.warnings, ...warnings] };
}

/** Marks a recording that a shutdown ended, as against an admin or the end of its stream. */
export function warnOfShutdown(plan: Plan, { hooks }: Finishing): Plan {
  const wasShutDown = plan.live && hooks.signal.aborted && !hooks.stop.aborted;
  if (!wasShutDown) return plan;
  const warnings = [...plan.warnings, 'The recording ended because autodl was stopped.'];
  return { ...plan, warnings, endedBy: 'shutdown' };
}

function subtitleWarnings(wanted: string[], omissions: Omissions, files: StagedFile[]): string[] {
  const hasFile = (code: string): boolean =>
    files.some(({ role, name }) => role === 'subtitle' && name.extension.startsWith(code));
  const missing = omissions.missingSubtitles ?? wanted.filter((code) => !hasFile(code));
  const failures = omissions.failedSubtitles.map(({ language, reason }) => {
    const status = /HTTP Error \d+/.exec(reason)?.[0];
    return `The subtitles in ${language} could not be fetched${status ? ` (${status})` : ''}.`;
  });
  return missing.length > 0 ? [...failures, `There are no subtitles in ${missing.join(', ')}.`] : failures;
}
