import { join, relative } from 'node:path';
import type { AttemptOptions } from '../../../attempt/attempt.ts';
import { type Field, fieldsOf, PRESETS } from '../../../links/template.ts';
import { COPY_STREAMS, ffmpeg, inputArguments } from '../../../media/ffmpeg.ts';
import { listFolder, makeFolder, removeFile, statOf } from '../../../utils/disk/disk.ts';
import { extensionIfPlayable } from '../../verify/verify.ts';
import { buildName, type Name } from '../naming/names.ts';
import type { Plan } from '../placing/plan.ts';
import { type Recording, readNameFields, readRecording } from './recording-note.ts';

// A live stream cannot be fetched again, and the next attempt would write over what was recorded.

const SALVAGED = 'salvaged.mp4';

interface SalvageOptions {
  /** The task's staging folder. */
  staging: string;
  /** The name of this worker's own folder in it. */
  worker: string;
  naming: Pick<AttemptOptions, 'templates' | 'fileNames'>;
  signal: AbortSignal;
}

/** Makes a playable file of a recording that broke off in a work folder. Undefined when nothing of one plays. */
export async function salvageRecording(folder: string, options: SalvageOptions): Promise<Plan | undefined> {
  const recording = await readRecording(folder);
  const raw = recording && (await largestDownload(folder));
  if (!recording || !raw) return undefined;
  // With no room for a second copy, the recording is kept in the container that it arrived in.
  const path = (await remux(raw, options)) ?? raw;
  const extension = await extensionIfPlayable(path, options.signal);
  if (!extension) return undefined;
  const name = await nameOf(recording, folder, extension, options.naming);
  return {
    kind: 'files',
    title: recording.title ?? '',
    files: [{ source: relative(options.staging, path), name, role: 'media' }],
    live: true,
    endedBy: 'fault',
    warnings: ['The recording broke off; this is what had been recorded.'],
  };
}

async function largestDownload(folder: string): Promise<string | undefined> {
  const names = (await listFolder(folder)).filter((name) => name.startsWith('media_'));
  const files = await Promise.all(
    names.map(async (name) => ({ path: join(folder, name), size: (await statOf(join(folder, name)))?.size ?? 0 })),
  );
  return files.sort((a, b) => b.size - a.size)[0]?.path;
}

/** Writes into this worker's own folder, since the recording's worker may only be frozen. Undefined when ffmpeg fails. */
async function remux(raw: string, { staging, worker, signal }: SalvageOptions): Promise<string | undefined> {
  await makeFolder(join(staging, worker));
  const target = join(staging, worker, SALVAGED);
  const { exitCode, stderr } = await ffmpeg(
    [...inputArguments(raw), ...COPY_STREAMS, '-movflags', '+faststart', target],
    signal,
  );
  signal.throwIfAborted();
  // Some releases of ffmpeg exit with 0 when only the end of the file did not fit.
  if (exitCode === 0 && !/no space left|quota exceeded|file too large/i.test(stderr)) return target;
  await removeFile(target);
  return undefined;
}

/** When yt-dlp has not written the template's fields, the recording gets the `flat` name in the template's fixed folder. */
async function nameOf(
  { id = '', title = '' }: Recording,
  folder: string,
  extension: string,
  { templates, fileNames }: SalvageOptions['naming'],
): Promise<Name> {
  const writtenText = await readNameFields(folder, fileNames);
  const hasAllFields = fieldsOf(templates.media).every((field) => writtenText(field) !== undefined);
  if (hasAllFields) return buildName(templates.media, (field) => writtenText(field) ?? '', extension, fileNames);
  const fixedFolder = /^(?:[^%]|%%)*\//.exec(templates.media)?.[0] ?? '';
  const notedText = ({ key }: Field): string => (key === 'id' ? id : title);
  return buildName(fixedFolder + PRESETS.flat, notedText, extension, fileNames);
}
