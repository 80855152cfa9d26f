import { join } from 'node:path';
import { listFolder, readText, statOf, writeText } from '../../../utils/disk/disk.ts';

// Each run of yt-dlp records one part of a broadcast, in a folder of its own. The first is the work folder, and the
// others lie in it. No part is moved or changed, so all of them are there whenever the process dies.

const NOTE = 'part.json';

/** Times are in seconds. */
export interface PartNote {
  /** When it began to be recorded. */
  startedAt?: number;
  /** When the last of it arrived. */
  endedAt?: number;
  /** The stream's own timestamp of its first frame. */
  streamStart?: number;
  /** The name of its file, if yt-dlp has finished that. */
  finished?: string;
}

export interface Part extends PartNote {
  path: string;
  bytes: number;
  changedAt: number;
}

/** Parts are numbered from 1. */
export const partFolder = (folder: string, number: number): string =>
  number === 1 ? folder : join(folder, `part-${number}`);

/** A part is kept without its note too, so a failed write is no fault. */
export const notePart = (folder: string, note: PartNote): Promise<void> =>
  writeText(join(folder, NOTE), JSON.stringify(note)).catch(() => {});

/** The parts of the recording in a work folder, in their order. */
export async function readParts(folder: string): Promise<Part[]> {
  const later = (await listFolder(folder)).filter((name) => /^part-\d+$/.test(name));
  const numbers = [1, ...later.map((name) => Number(name.slice('part-'.length))).sort((a, b) => a - b)];
  const parts = await Promise.all(numbers.map((number) => readPart(partFolder(folder, number))));
  return parts.filter((part) => part !== undefined);
}

/** Undefined when nothing has arrived in this folder. */
export async function readPart(folder: string): Promise<Part | undefined> {
  const note = parseNote(await readText(join(folder, NOTE)));
  const names = note.finished ? [note.finished] : (await listFolder(folder)).filter(isDownload);
  const files = await Promise.all(
    names.map(async (name) => {
      const stats = await statOf(join(folder, name));
      return { path: join(folder, name), bytes: stats?.size ?? 0, changedAt: (stats?.mtimeMs ?? 0) / 1000 };
    }),
  );
  const [largest] = files.sort((a, b) => b.bytes - a.bytes);
  return largest?.bytes ? { ...note, ...largest } : undefined;
}

const isDownload = (name: string): boolean => name.startsWith('media_');

function parseNote(text = '{}'): PartNote {
  try {
    return JSON.parse(text) as PartNote;
  } catch {
    // Torn by a crash or a full disk.
    return {};
  }
}
