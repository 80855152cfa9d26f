import { basename, join } from 'node:path';
import type { Attempt } from '../../../attempt/attempt.ts';
import type { Hooks } from '../../../attempt/executor.ts';
import { failed, type Result } from '../../../attempt/outcome.ts';
import { readText, removeAll } from '../../../utils/disk/disk.ts';
import type { Fetched, Omissions } from '../../fetched.ts';
import { readNameFields } from '../../files/recovery/recording-note.ts';
import type { Setup } from '../../ytdlp/arguments.ts';
import { type EventOf, MARK, parseEvent } from '../../ytdlp/events.ts';
import { nameExpressions, WORK_FILES } from '../../ytdlp/staging-arguments.ts';
import { copyName, stageCopy } from '../copy.ts';
import type { RunContext, WatchedRun } from '../watched-run.ts';
import { archiveIdOfFound } from './collection.ts';
import { warningsOfPost } from './posts.ts';
import { withheldIn } from './quality.ts';

// Extractors warn of a preview in words of their own, or mark its format.
const PREVIEW_WARNING =
  /\bonly\b.*\bpreviews?\b|\b(?:just a|this) preview\b|\bpreview (?:only|instead)\b|\b(?:sample|trailer) instead\b/i;
const PREVIEW_FORMAT = /(?<![a-z])(?:preview|snippet)(?![a-z])/i;

/** The files and facts of a run that went well. A video that is to be copied is brought into the work folder here. */
export async function readFetched(run: WatchedRun, hooks: Hooks, context: RunContext): Promise<Fetched | Result> {
  const { folder, setup } = context;
  const { attempt, found, live, output } = run;
  const { source } = setup;
  const report = await readReport(attempt, folder);
  const name = source ? copyName(source) : basename(report?.video.filepath ?? '');
  if (!report || name === '') return hooks.signal.aborted && !live ? { kind: 'interrupted' } : noFile(run, setup);
  const failure = source && (await stageCopy(source, folder));
  if (failure) {
    await removeAll(folder);
    return failure;
  }
  return {
    kind: 'fetched',
    folder,
    media: join(folder, name),
    copyOf: source,
    ...report,
    seconds: expectedSeconds(report.video),
    archiveId: found && archiveIdOfFound(found),
    live,
    finishBy: run.finishBy,
    cutLocally: setup.cutLocally,
    lengthAnnounced: output.lengthAnnounced,
    transfers: output.transfers,
    omissions: { ...omissionsOf(run, setup), withheld: await withheldIn(run, context) },
  };
}

/** The facts of a recording whose yt-dlp never reported a file. Its media is made from its parts afterwards. */
export async function readUnfinishedRecording(run: WatchedRun, { folder, setup }: RunContext): Promise<Fetched> {
  const { found = {}, output } = run;
  return {
    kind: 'fetched',
    folder,
    media: '',
    video: found,
    nameFields: await readNameFields(folder),
    live: true,
    cutLocally: setup.cutLocally,
    lengthAnnounced: false,
    transfers: output.transfers,
    omissions: omissionsOf(run, setup),
  };
}

/** Undefined when yt-dlp reported no file. */
async function readReport(
  { options }: Attempt,
  folder: string,
): Promise<Pick<Fetched, 'video' | 'nameFields'> | undefined> {
  const text = await readText(join(folder, WORK_FILES.result));
  const [line = '', ...values] = text?.split(`${MARK}\t`) ?? [];
  const event = parseEvent(line);
  if (event?.kind !== 'done') return undefined;
  const fields = nameExpressions(options).map((expression, index) => [expression, values[index] ?? '']);
  return { video: event.data, nameFields: Object.fromEntries(fields) };
}

function noFile({ attempt, found }: WatchedRun, { userArguments }: Setup): Result {
  if (attempt.position.item && !found) return failed('unavailable', 'It is no longer on its page');
  return failed(userArguments.length > 0 ? 'no_format' : 'unknown', 'yt-dlp ended without a file');
}

function expectedSeconds({ duration, section_start: start, section_end: end }: EventOf<'done'>): number | undefined {
  // With no duration to hold it against, a clip may rightly end before its range does.
  if (start === undefined || duration === undefined) return duration;
  return end === undefined ? undefined : Math.min(end - start, duration);
}

function omissionsOf(run: WatchedRun, { dropped }: Setup): Omissions {
  const { attempt, found, output } = run;
  return {
    dropped,
    isPreview:
      PREVIEW_FORMAT.test(output.all('chosen')[0]?.format_id ?? '') ||
      output.warnings.some((warning) => PREVIEW_WARNING.test(warning)),
    isPieceOfStream: !run.live && run.pluginReports('open-playlist').length > 0,
    lacksThumbnail: !!found?.thumbnail && !output.all('processing')[0]?.['thumbnails.-1.filepath'],
    missingSubtitles: run.pluginReports('subtitles').at(-1)?.missing,
    failedSubtitles: run.pluginReports('subtitle-failed'),
    hasSponsorBlock: found?.extractor_key === 'Youtube',
    ofPost: warningsOfPost(output, attempt),
  };
}
