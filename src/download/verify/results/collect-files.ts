import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { CopySource } from '../../../attempt/admission.ts';
import type { Attempt } from '../../../attempt/attempt.ts';
import type { Details, ResultOf } from '../../../attempt/outcome.ts';
import { failed } from '../../../attempt/outcome.ts';
import { type Field, fieldsOf } from '../../../links/template.ts';
import { clipAfterEnd, cutLocally, playsNothing, renewFlacHeader } from '../../../media/clip.ts';
import { listFolder, onDisk, readText, statOf } from '../../../utils/disk/disk.ts';
import { shorten } from '../../../utils/format.ts';
import { buildName, expressionOf, type Name } from '../../files/naming/names.ts';
import type { StagedFile } from '../../files/placing/plan.ts';
import { SUBTITLE, sidecarsIn } from '../../files/sidecars.ts';
import { copyName, stageCopy } from '../../run/copy.ts';
import { type EventOf, MARK, parseEvent } from '../../ytdlp/events.ts';
import { chapterTemplate, isSectionField, nameExpressions, WORK_FILES } from '../../ytdlp/staging-arguments.ts';
import { checkDownload, type Download } from '../check-download.ts';
import { verify } from '../verify.ts';
import { brokenResult } from './broken-result.ts';

const MAX_DESCRIPTION_LENGTH = 10_000;

export interface CollectedFiles {
  kind: 'collected';
  title: string;
  details: Details;
  done: EventOf<'done'>;
  /** The title as yt-dlp spells it in a file name. Empty when no template has it. */
  titleInName: string;
  files: StagedFile[];
  warnings: string[];
}

/** Verifies and names what a run left in its work folder. Undefined when yt-dlp reported no file. */
export async function collectFiles(
  attempt: Attempt,
  download: Download,
  source?: CopySource,
): Promise<CollectedFiles | ResultOf<'failed'> | undefined> {
  const { options } = attempt;
  const { folder, signal } = download;
  const result = await readResult(attempt, folder);
  if (!result) return undefined;
  const media = source ? copyName(source) : basename(result.done.filepath ?? '');
  if (media === '') return undefined;
  const kept = source
    ? await stageCopy(source, folder)
    : await checkAndClip(join(folder, media), expectedSeconds(result.done), attempt, download);
  if (kept.kind === 'failed') return kept;

  const nameOf = (template: string | undefined, extension: string, textOf = result.textOf): Name =>
    buildName(template ?? options.templates.media, textOf, extension, options.fileNames);
  const stage = (file: string, role: StagedFile['role'], name: Name): StagedFile => ({
    source: join(basename(folder), file),
    role,
    name,
  });
  const files = [stage(media, 'media', nameOf(undefined, kept.extension))];

  const sectionFields = fieldsOf(chapterTemplate(options)).filter(isSectionField);
  for (const chapter of await chapterFiles(folder)) {
    await renewFlacHeader(join(folder, chapter), signal);
    const checked = await verify(join(folder, chapter), { mayEndMidFrame: true }, signal);
    if (checked.kind === 'broken') {
      kept.warnings.push(`Chapter ${Number(chapter.split('/')[1])} was left out. ${checked.reason}.`);
      continue;
    }
    const values = chapter
      .split('/')
      .slice(2, -1)
      .map((segment) => segment.slice(1, -1));
    const textOf = (field: Field): string =>
      values[sectionFields.findIndex(({ key, format }) => key === field.key && format === field.format)] ??
      result.textOf(field);
    files.push(stage(chapter, 'chapter', nameOf(chapterTemplate(options), checked.extension, textOf)));
  }
  for (const { file, role, template, extension } of await sidecarsIn(folder, media, options))
    files.push(stage(file, role, nameOf(template, extension)));
  return {
    kind: 'collected',
    title: result.done.title ?? result.done.id ?? '',
    details: detailsOf(result.done),
    done: result.done,
    titleInName: result.textOf({ key: 'title', format: '', conversion: 'B' }),
    files,
    warnings: kept.warnings,
  };
}

/** Verifies the media file, and cuts it down where a clip was not fetched as one. */
async function checkAndClip(
  path: string,
  siteSeconds: number | undefined,
  { mode }: Attempt,
  download: Download,
): Promise<{ kind: 'kept'; extension: string; warnings: string[] } | ResultOf<'failed'>> {
  const { folder, signal } = download;
  const wasFetchedAsClip = mode.clip && !download.cutLocally;
  if (wasFetchedAsClip) await renewFlacHeader(path, signal);
  const checked = await checkDownload(path, siteSeconds, mode, download);
  const isEmptyClip = wasFetchedAsClip && !download.transfers.ffmpegLostData && (await playsNothing(path, signal));
  if (isEmptyClip) return clipAfterEnd();
  if (checked.kind === 'broken') {
    if (checked.isMedia === false) return failed('unsupported', checked.reason);
    const evidence = { folder, arrived: checked.arrived, canKeepPartial: checked.plays };
    return brokenResult({ class: 'corrupt', message: checked.reason }, evidence);
  }
  const { extension } = checked.file;
  const kept = { kind: 'kept', extension, warnings: checked.warnings } as const;
  if (!mode.clip || wasFetchedAsClip) return kept;

  const subtitles = (await listFolder(folder)).filter((name) => SUBTITLE.test(name)).map((name) => join(folder, name));
  const failure = await cutLocally({ path, extension }, subtitles, mode.clip, signal);
  if (failure) return failure;
  await renewFlacHeader(path, signal);
  const clip = await verify(path, { mayEndMidFrame: true }, signal);
  return clip.kind === 'broken' ? failed('postprocess', `The clip came out broken. ${clip.reason}`) : kept;
}

async function readResult(
  { options }: Attempt,
  folder: string,
): Promise<{ done: EventOf<'done'>; textOf(field: Field): string } | undefined> {
  const text = await readText(join(folder, WORK_FILES.result));
  const [line = '', ...values] = text?.split(`${MARK}\t`) ?? [];
  const report = parseEvent(line);
  if (report?.kind !== 'done') return undefined;
  const expressions = nameExpressions(options);
  return {
    done: report.data,
    textOf: (field) => values[expressions.indexOf(expressionOf(field, options.fileNames))] ?? '',
  };
}

const detailsOf = (done: EventOf<'done'>): Details => ({
  id: done.id,
  uploader: done.uploader ?? done.channel,
  uploadDate: /^(\d{4})(\d\d)(\d\d)$/
    .exec(done.upload_date ?? '')
    ?.slice(1)
    .join('-'),
  duration: expectedSeconds(done),
  description: done.description && shorten(done.description, MAX_DESCRIPTION_LENGTH),
});

function expectedSeconds({ duration, section_start: start, section_end: end }: EventOf<'done'>): number | undefined {
  // With no duration to hold it against, a clip may rightly end before its range does.
  if (start === undefined || duration === undefined) return duration;
  return end === undefined ? undefined : Math.min(end - start, duration);
}

async function chapterFiles(folder: string): Promise<string[]> {
  const root = join(folder, WORK_FILES.chapters);
  const paths = (await statOf(root)) ? await onDisk(() => readdir(root, { recursive: true })) : [];
  return paths
    .filter((path) => /\/chapter\.\w+$/.test(path))
    .sort()
    .map((path) => join(WORK_FILES.chapters, path));
}
