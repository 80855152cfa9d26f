import { join } from 'node:path';
import type { AttemptOptions } from '../../../attempt/attempt.ts';
import { type Field, fieldsOf } from '../../../links/template.ts';
import { readText, writeText } from '../../../utils/disk/disk.ts';
import { MARK } from '../../ytdlp/events.ts';
import { expressionOf, type NameStyle } from '../naming/names.ts';

// What is needed to name a recording whose yt-dlp never reported a finished file.

const NOTE = 'recording.json';
const FIELDS = 'fields.txt';

export interface Recording {
  id?: string;
  title?: string;
  /** Its attempt was cancelled. A retry may still salvage it, but it is not placed when its task has ended. */
  isCancelled?: boolean;
}

/** Marks a work folder as holding a live recording. A failed write is left for the recording itself to report. */
export function noteRecording(folder: string, { id, title }: Recording): void {
  writeText(join(folder, NOTE), JSON.stringify({ id, title })).catch(() => {});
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

/** Makes yt-dlp write each field of the name, after its expression, before it downloads. */
export function recordingNameArguments({ templates, fileNames }: AttemptOptions): string[] {
  const expressions = fieldsOf(templates.media).map((field) => expressionOf(field, fileNames));
  const pairs = expressions.flatMap((expression) => [encodeExpression(expression), expression]);
  return ['--print-to-file', `before_dl:${['', ...pairs, ''].join(`${MARK}\t`)}`, FIELDS];
}

/** Gives the text that yt-dlp wrote for a field, or undefined for a field that it was not asked for. */
export async function readNameFields(folder: string, style: NameStyle): Promise<(field: Field) => string | undefined> {
  const text = (await readText(join(folder, FIELDS))) ?? '';
  // Each process has its own mark, so the file starts with the one that it uses.
  const separator = /^[^\t]+\t/.exec(text)?.[0];
  const pieces = separator ? text.split(separator) : [];
  return (field) => {
    const index = pieces.indexOf(encodeExpression(expressionOf(field, style)));
    return index < 0 ? undefined : pieces[index + 1];
  };
}

/** In hexadecimal, yt-dlp prints the expression without evaluating it. */
const encodeExpression = (expression: string): string => Buffer.from(expression).toString('hex');
