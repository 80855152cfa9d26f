import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Attempt, failed, type ResultOf } from '../../attempt/attempt.ts';
import { type Field, fieldsOf } from '../../config/template.ts';
import { clipAfterEnd, cutLocally, playsNothing } from '../../media/clip.ts';
import { namesIn } from '../../utils/files.ts';
import { buildName, expressionOf, type Name } from '../files/names.ts';
import type { StagedFile } from '../files/publish.ts';
import { fragmentsIn } from '../files/staging.ts';
import { chapterTemplate, isSectionField, nameExpressions, WORK_FILES } from '../ytdlp/arguments.ts';
import { MARK, parsePythonJson, parseReport, type ReportOf } from '../ytdlp/events.ts';
import { verifyFragments } from './fragments.ts';
import { ORIGINAL } from './raw-download-links.ts';
import { verify } from './verify.ts';

const SUBTITLE = /^subtitle\.([\w-]{1,40}\.(?:vtt|srt|ass|ssa|ttml|lrc|dfxp))$/;
const THUMBNAIL = /^thumbnail\.(jpe?g|png|webp|avif|gif)$/;
const INFO = 'info.info.json';

export interface Harvest {
  kind: 'harvest';
  title: string;
  files: StagedFile[];
}

export interface HarvestOptions {
  folder: string;
  cutLocally: boolean;
  live: boolean;
  lengthAnnounced: boolean;
  signal: AbortSignal;
}

/** Verifies and names what a run left in its work folder. Undefined when yt-dlp reported no file. */
export async function harvest(
  attempt: Attempt,
  context: HarvestOptions,
): Promise<Harvest | ResultOf<'failed'> | undefined> {
  const { options, mode } = attempt;
  const { folder, signal } = context;
  const result = readResult(attempt, folder);
  if (!result) return undefined;
  const media = basename(result.done.filepath);
  const path = join(folder, media);
  const allowRagged = context.live || context.lengthAnnounced;
  if (mode.clip && !context.cutLocally && (await playsNothing(path, signal))) return clipAfterEnd();
  for (const fragments of context.live ? [] : fragmentsIn(folder)) {
    const fault = await verifyFragments(fragments);
    if (fault) return fault;
  }
  for (const name of namesIn(folder)) {
    const original = join(folder, name);
    if (!ORIGINAL.test(name) || statSync(original).ino === statSync(path, { throwIfNoEntry: false })?.ino) continue;
    const arrived = await verify(original, { allowRagged }, signal);
    if (arrived.kind === 'failed') return arrived;
  }
  let verdict = await verify(
    path,
    { seconds: context.live ? undefined : expectedSeconds(result.done), allowRagged },
    signal,
  );
  if (verdict.kind === 'whole' && mode.clip && context.cutLocally) {
    const subtitles = namesIn(folder).filter((name) => SUBTITLE.test(name));
    verdict =
      (await cutLocally(folder, media, subtitles, mode.clip, signal)) ?? (await verify(path, { allowRagged }, signal));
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
    const checked = await verify(join(folder, chapter), { allowRagged }, signal);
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
  for (const name of namesIn(folder).sort()) {
    const [subtitle, thumbnail] = [SUBTITLE, THUMBNAIL].map((pattern) => pattern.exec(name)?.[1]);
    if (subtitle) files.push(stage(name, 'subtitle', nameOf(options.templates.subtitle, subtitle)));
    if (thumbnail) files.push(stage(name, 'thumbnail', nameOf(options.templates.thumbnail, thumbnail)));
    if (name === INFO) files.push(stage(scrubInfo(folder), 'info', nameOf(options.templates.info, 'info.json')));
  }
  return { kind: 'harvest', title: result.done.title ?? result.done.id ?? '', files };
}

function readResult(
  { options }: Attempt,
  folder: string,
): { done: ReportOf<'done'>; textOf(field: Field): string } | undefined {
  const path = join(folder, WORK_FILES.result);
  const [line = '', ...values] = existsSync(path) ? readFileSync(path, 'utf8').split(`${MARK}\t`) : [];
  const report = parseReport(line);
  if (report?.kind !== 'done') return undefined;
  const expressions = nameExpressions(options);
  return {
    done: report.data,
    textOf: (field) => values[expressions.indexOf(expressionOf(field, options.fileNames))] ?? '',
  };
}

function expectedSeconds({ duration, section_start: start, section_end: end }: ReportOf<'done'>): number | undefined {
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

/** yt-dlp writes the account's cookies into the info JSON. */
function scrubInfo(folder: string): string {
  const info = parsePythonJson(readFileSync(join(folder, INFO), 'utf8'));
  const hidden = /^(?:cookies?|authorization|__.*|autodl_entry|_?filename|filepath)$/i;
  writeFileSync(
    join(folder, INFO),
    JSON.stringify(info, (key, value: unknown) => (hidden.test(key) ? undefined : value)),
  );
  return INFO;
}
