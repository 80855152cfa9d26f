import { join, relative } from 'node:path';
import { type Field, fieldsOf, PRESETS } from '../../../links/template.ts';
import { makeFolder } from '../../../utils/disk/disk.ts';
import { buildName, expressionOf, type Name } from '../naming/names.ts';
import type { Plan, StagedFile } from '../placing/plan.ts';
import { assembleRecording, type RecordedFile } from './assemble.ts';
import { readParts } from './parts.ts';
import { type Naming, type Recording, readNameFields, readRecording } from './recording-note.ts';

// A live stream cannot be fetched again, and the next attempt would write over what was recorded.

export const BROKE_OFF = 'The recording broke off; this is what had been recorded.';

interface SalvageOptions {
  /** The task's staging folder. */
  staging: string;
  /** The name of this worker's own folder in it. */
  worker: string;
  /** For a recording that has not noted its own. */
  naming: Naming;
  signal: AbortSignal;
}

/** Makes playable files of a recording that broke off in a work folder. Undefined when nothing of one plays. */
export async function salvageRecording(folder: string, options: SalvageOptions): Promise<Plan | undefined> {
  const recording = await readRecording(folder);
  if (!recording) return undefined;
  const { staging, worker, signal } = options;
  // New files go into this worker's own folder, since the recording's worker may only be frozen.
  const own = join(staging, worker);
  await makeFolder(own);
  const { files, warnings } = await assembleRecording(await readParts(folder), {
    folder: own,
    audio: recording.audio,
    signal,
  });
  const [first, ...later] = files;
  if (!first) return undefined;
  const name = await nameOf(recording, folder, first.extension, recording.naming ?? options.naming);
  return {
    kind: 'files',
    title: recording.title ?? '',
    files: [{ source: relative(staging, first.path), name, role: 'media' }, ...laterParts(later, name, staging)],
    live: true,
    endedBy: 'fault',
    warnings: [BROKE_OFF, ...warnings],
  };
}

/** Names the files that follow a recording's first. */
export const laterParts = (files: RecordedFile[], { stem }: Name, staging: string): StagedFile[] =>
  files.map(({ path, extension }, index) => ({
    source: relative(staging, path),
    name: { stem: `${stem} - part ${index + 2}`, extension },
    role: 'media',
  }));

/** When yt-dlp has not written the template's fields, the recording gets the `flat` name in the template's fixed folder. */
async function nameOf(
  { id = '', title = '' }: Recording,
  folder: string,
  extension: string,
  { templates, fileNames }: Naming,
): Promise<Name> {
  const written = await readNameFields(folder);
  const writtenText = (field: Field): string | undefined => written[expressionOf(field, fileNames)];
  const hasAllFields = fieldsOf(templates.media).every((field) => writtenText(field) !== undefined);
  if (hasAllFields) return buildName(templates.media, (field) => writtenText(field) ?? '', extension, fileNames);
  const fixedFolder = /^(?:[^%]|%%)*\//.exec(templates.media)?.[0] ?? '';
  const notedText = ({ key }: Field): string => (key === 'id' ? id : title);
  return buildName(fixedFolder + PRESETS.flat, notedText, extension, fileNames);
}
