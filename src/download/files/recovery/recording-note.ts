import { join } from 'node:path';
import type { Attempt, AttemptOptions } from '../../../attempt/attempt.ts';
import type { Mode } from '../../../links/mode.ts';
import { readText, writeText } from '../../../utils/disk/disk.ts';
import { MARK } from '../../ytdlp/events.ts';

// What is needed to name a recording whose yt-dlp never reported a finished file.

const NOTE = 'recording.json';
const FIELDS = 'fields.txt';

export type Naming = Pick<AttemptOptions, 'templates' | 'fileNames'>;

export interface Recording {
  id?: string;
  title?: string;
  /** How its task names files. Release 1.1.0 did not note it. */
  naming?: Naming;
  audio?: Mode['audio'];
  /** Its attempt was cancelled. A retry may still salvage it, but it is not placed when its task has ended. */
  isCancelled?: boolean;
}

/** Marks a work folder as holding a live recording. A failed write is left for the recording itself to report. */
export function noteRecording(folder: string, { id, title }: Recording, { mode, options }: Attempt): Promise<void> {
  const naming = { templates: options.templates, fileNames: options.fileNames };
  const recording: Recording = { id, title, naming, audio: mode.audio };
  return writeText(join(folder, NOTE), JSON.stringify(recording)).catch(() => {});
}

/** Undefined when the work folder holds no recording. */
export async function readRecording(folder: string): Promise<Recording | undefined> {
  const note = await readText(join(folder, NOTE));
  return note ? (JSON.parse(note) as Recording) : undefined;
}

export async function noteCancel(folder: string): Promise<void> {
  const recording = await readRecording(folder);
  if (recording) await writeText(join(folder, NOTE), JSON.stringify({ ...recording, isCancelled: true }));
}

/** Makes yt-dlp write each field of the names, after its expression, before it downloads. */
export function recordingNameArguments(expressions: string[]): string[] {
  const pairs = expressions.flatMap((expression) => [encodeExpression(expression), expression]);
  return ['--print-to-file', `before_dl:${['', ...pairs, ''].join(`${MARK}\t`)}`, FIELDS];
}

/** The text that yt-dlp wrote for each field, by its expression. */
export async function readNameFields(folder: string): Promise<Record<string, string>> {
  const text = (await readText(join(folder, FIELDS))) ?? '';
  // Each process has its own mark, so the file starts with the one that it uses.
  const separator = /^[^\t]+\t/.exec(text)?.[0];
  const pieces = separator ? text.split(separator).slice(1) : [];
  const fields: Record<string, string> = {};
  for (let index = 0; index + 1 < pieces.length; index += 2)
    fields[Buffer.from(pieces[index] ?? '', 'hex').toString()] = pieces[index + 1] ?? '';
  return fields;
}

/** In hexadecimal, yt-dlp prints the expression without evaluating it. */
const encodeExpression = (expression: string): string => Buffer.from(expression).toString('hex');
