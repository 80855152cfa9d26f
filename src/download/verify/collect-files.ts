import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Attempt } from '../../attempt/attempt.ts';
import type { Details, ResultOf } from '../../attempt/outcome.ts';
import { failed } from '../../attempt/outcome.ts';
import { type Field, fieldsOf } from '../../config/template.ts';
import { clipAfterEnd, cutLocally, playsNothing } from '../../media/clip.ts';
import { namesIn } from '../../utils/files.ts';
import { shorten } from '../../utils/format.ts';
import { buildName, expressionOf, type Name } from '../files/names.ts';
import type { StagedFile } from '../files/publish.ts';
import { SUBTITLE, sidecarsIn } from '../files/sidecars.ts';
import { fragmentsIn } from '../files/staging.ts';
import { type EventOf, MARK, parseEvent } from '../ytdlp/events.ts';
import { chapterTemplate, isSectionField, nameExpressions, WORK_FILES } from '../ytdlp/staging-arguments.ts';
import { verifyFragments } from './fragments.ts';
import { RAW_DOWNLOAD } from './raw-download-links.ts';
import { verify } from './verify.ts';

const MAX_DESCRIPTION_LENGTH = 10_000;

export interface CollectedFiles {
  kind: 'collected';
  title: string;
  details: Details;
  files: StagedFile[];
}

export interface CollectOptions {
  folder: string;
  cutLocally: boolean;
  live: boolean;
  lengthAnnounced: boolean;
  signal: AbortSignal;
}

/** Verifies and names what a run left in its work folder. Undefined when yt-dlp reported no file. */
export async function collectFiles(
  attempt: Attempt,
  context: CollectOptions,
): Promise<CollectedFiles | ResultOf<'failed'> | undefined> {
  const { options, mode } = attempt;
  const { folder, signal } = context;
  const result = readResult(attempt, folder);
  if (!result) return undefined;
  const media = basename(result.done.filepath);
  const path = join(folder, media);
  const mayEndMidFrame = context.live || context.lengthAnnounced;
  if (mode.clip && !context.cutLocally && (await playsNothing(path, signal))) return clipAfterEnd();
  for (const fragments of context.live ? [] : fragmentsIn(folder)) {
    const fault = await verifyFragments(fragments);
    if (fault) return fault;
  }
  for (const name of namesIn(folder)) {
    const original = join(folder, name);
    if (!RAW_DOWNLOAD.test(name) || statSync(original).ino === statSync(path, { throwIfNoEntry: false })?.ino) continue;
    const arrived = await verify(original, { mayEndMidFrame }, signal);
    if (arrived.kind === 'failed') return arrived;
  }
  let verdict = await verify(
    path,
    { seconds: context.live ? undefined : expectedSeconds(result.done), mayEndMidFrame },
    signal,
  );
  if (verdict.kind === 'whole' && mode.clip && context.cutLocally) {
    const subtitles = namesIn(folder).filter((name) => SUBTITLE.test(name));
    verdict =
      (await cutLocally(folder, media, subtitles, mode.clip, signal)) ??
      (await verify(path, { mayEndMidFrame }, signal));
  }
  if (verdict.kind === 'failed') return verdict;

  const nameOf = (template: string | undefined, extension: string, textOf = result.textOf): Name =>
    buildName(template ?? options.templates.media, textOf, extension, options.fileNames);
  const stage = (file: string, role: StagedFile['role'], name: Name): StagedFile => ({
    source: join(basename(folder), file),
    role,
    name,
  });
  const files = [stage(media, 'media', nameOf(undefined, verdict.extension))];

  const sectionFields = fieldsOf(chapterTemplate(options)).filter(isSectionField);
  for (const chapter of chapterFiles(folder)) {
    const checked = await verify(join(folder, chapter), { mayEndMidFrame }, signal);
    if (checked.kind === 'failed')
      return failed('postprocess', `A chapter came out broken. ${checked.failure.message}`);
    const values = chapter
      .split('/')
      .slice(2, -1)
      .map((segment) => segment.slice(1, -1));
    const textOf = (field: Field): string =>
      values[sectionFields.findIndex(({ key, format }) => key === field.key && format === field.format)] ??
      result.textOf(field);
    files.push(stage(chapter, 'chapter', nameOf(chapterTemplate(options), checked.extension, textOf)));
  }
  for (const { file, role, template, extension } of sidecarsIn(folder, options))
    files.push(stage(file, role, nameOf(template, extension)));
  return {
    kind: 'collected',
    title: result.done.title ?? result.done.id ?? '',
    details: detailsOf(result.done),
    files,
  };
}

function readResult(
  { options }: Attempt,
  folder: string,
): { done: EventOf<'done'>; textOf(field: Field): string } | undefined {
  const path = join(folder, WORK_FILES.result);
  const [line = '', ...values] = existsSync(path) ? readFileSync(path, 'utf8').split(`${MARK}\t`) : [];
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

function chapterFiles(folder: string): string[] {
  const root = join(folder, WORK_FILES.chapters);
  const paths = existsSync(root) ? readdirSync(root, { recursive: true, encoding: 'utf8' }) : [];
  return paths
    .filter((path) => /\/chapter\.\w+$/.test(path))
    .sort()
    .map((path) => join(WORK_FILES.chapters, path));
}
