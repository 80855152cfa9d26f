import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { onDisk, readText, statOf, writeText } from '../../utils/disk/disk.ts';

// A note stands in for the fragments of a stream once they have passed their check and have been removed.

const NOTE = '.part-Frags.checked';
/** The plugin takes a file with this ending in place of fetching the stream. */
const SET_ASIDE = '.part-Frags.joined';

const noteSchema = z.object({ bytes: z.number(), changedAt: z.number(), gaps: z.record(z.string(), z.number()) });

type JoinedStream = z.infer<typeof noteSchema> & { name: string };

export async function noteJoinedStream(folder: string, name: string, gaps: JoinedStream['gaps']): Promise<void> {
  const stats = await statOf(join(folder, name));
  await writeText(join(folder, name + NOTE), JSON.stringify({ bytes: stats?.size, changedAt: stats?.mtimeMs, gaps }));
}

/** `names` are the files in the folder. */
export async function readJoinedStreams(folder: string, names: string[]): Promise<JoinedStream[]> {
  const streams: JoinedStream[] = [];
  for (const file of names.filter((name) => name.endsWith(NOTE))) {
    const note = parseNote(await readText(join(folder, file)));
    if (note) streams.push({ ...note, name: file.slice(0, -NOTE.length) });
  }
  return streams;
}

/** Sets aside each joined stream that ffmpeg has not replaced, for the next run. Returns the names to keep. */
export async function setAsideJoinedStreams(folder: string, names: string[]): Promise<string[]> {
  const kept: string[] = [];
  for (const { name, bytes, changedAt } of await readJoinedStreams(folder, names)) {
    const aside = join(folder, name + SET_ASIDE);
    const path = names.includes(name + SET_ASIDE) ? aside : join(folder, name);
    const stats = await statOf(path);
    if (stats?.size !== bytes || stats.mtimeMs !== changedAt) continue;
    await onDisk(() => rename(path, aside));
    kept.push(name + NOTE, name + SET_ASIDE);
  }
  return kept;
}

/** A kill may have cut the note short. Its fragments are then still there. */
function parseNote(text = ''): z.infer<typeof noteSchema> | undefined {
  try {
    return noteSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
