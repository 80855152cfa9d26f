import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Attempt } from '../../attempt/attempt.ts';
import { PRESETS } from '../../config/template.ts';
import { COPY_STREAMS, ffmpeg, inputArguments } from '../../media/ffmpeg.ts';
import { namesIn } from '../../utils/files.ts';
import { verify } from '../verify/verify.ts';
import { buildName } from './names.ts';
import type { Plan } from './publish.ts';

// A live stream cannot be fetched again, and the next attempt would write over what was recorded.

const NOTE = 'recording.json';
const SALVAGED = 'salvaged.mp4';

interface Recording {
  id?: string;
  title?: string;
}

export function noteRecording(folder: string, { id, title }: Recording): void {
  try {
    writeFileSync(join(folder, NOTE), JSON.stringify({ id, title }));
  } catch {
    // The recording meets the same disk, and reports it.
  }
}

/** Makes a playable file of a recording that broke off. Undefined when there is none, or nothing of it plays. */
export async function salvageRecording(
  { options }: Attempt,
  folder: string,
  signal: AbortSignal,
): Promise<Plan | undefined> {
  const sizeOf = (name: string): number => statSync(join(folder, name)).size;
  if (!existsSync(join(folder, NOTE)) || sizeOf(NOTE) === 0) return undefined;
  const [largest] = namesIn(folder)
    .filter((name) => name.startsWith('media_'))
    .sort((a, b) => sizeOf(b) - sizeOf(a));
  if (!largest) return undefined;
  const target = join(folder, SALVAGED);
  const { exitCode, stderr } = await ffmpeg(
    [...inputArguments(join(folder, largest)), ...COPY_STREAMS, '-movflags', '+faststart', target],
    signal,
  );
  signal.throwIfAborted();
  if (/no space left/i.test(stderr))
    throw Object.assign(new Error('There is no room to save the recording'), { code: 'ENOSPC' });
  if (exitCode !== 0 || (await verify(target, { mayEndMidFrame: true }, signal)).kind !== 'whole') return undefined;

  // yt-dlp never got as far as rendering OUTPUT_TEMPLATE.
  const { id = '', title = '' } = JSON.parse(readFileSync(join(folder, NOTE), 'utf8')) as Recording;
  const name = buildName(PRESETS.flat, ({ key }) => (key === 'id' ? id : title), 'mp4', options.fileNames);
  const files = [{ source: join(basename(folder), SALVAGED), name, role: 'media' as const }];
  return {
    kind: 'files',
    title,
    files,
    live: true,
    endedBy: 'fault',
    warnings: ['The recording broke off; this is what had been recorded.'],
  };
}
