import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Field, fieldsOf } from '../../links/template.ts';
import { renewFlacHeader } from '../../media/clip.ts';
import { onDisk, statOf } from '../../utils/disk/disk.ts';
import type { Plan } from '../files/placing/plan.ts';
import { verify } from '../verify/verify.ts';
import { chapterTemplate, isSectionField, WORK_FILES } from '../ytdlp/staging-arguments.ts';
import { stagedFile } from './staged-file.ts';
import type { Finishing } from './step.ts';

/** Adds the chapters that yt-dlp has split off. A broken one is left out with a warning. */
export async function addChapters(plan: Plan, finishing: Finishing): Promise<Plan> {
  const { attempt, fetched, signal } = finishing;
  const template = chapterTemplate(attempt.options);
  const files = [...plan.files];
  const warnings = [...plan.warnings];
  for (const file of await chapterFiles(fetched.folder)) {
    const path = join(fetched.folder, file);
    await renewFlacHeader(path, signal);
    const verdict = await verify(path, { mayEndMidFrame: true }, signal);
    if (verdict.kind === 'broken') {
      warnings.push(`Chapter ${Number(file.split('/')[1])} was left out. ${verdict.reason}.`);
      continue;
    }
    const chapter = { file, role: 'chapter', template, extension: verdict.extension } as const;
    files.push(stagedFile(chapter, finishing, sectionTextIn(file, template)));
  }
  return { ...plan, files, warnings };
}

async function chapterFiles(folder: string): Promise<string[]> {
  const root = join(folder, WORK_FILES.chapters);
  const paths = (await statOf(root)) ? await onDisk(() => readdir(root, { recursive: true })) : [];
  return paths
    .filter((path) => /\/chapter\.\w+$/.test(path))
    .sort()
    .map((path) => join(WORK_FILES.chapters, path));
}

/** yt-dlp gives a chapter's own fields as the folders of its path. */
function sectionTextIn(file: string, template: string): (field: Field) => string | undefined {
  const sectionFields = fieldsOf(template).filter(isSectionField);
  const values = file
    .split('/')
    .slice(2, -1)
    .map((segment) => segment.slice(1, -1));
  return (field) => values[sectionFields.findIndex(({ key, format }) => key === field.key && format === field.format)];
}
