import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Probe } from './ffmpeg.ts';
import { ffmpeg, inputArguments } from './ffmpeg.ts';

/** The size at which a picture is shown, after its pixel shape and its rotation. */
export function displaySize({
  width = 0,
  height = 0,
  sample_aspect_ratio,
  side_data_list,
  tags,
}: Probe['streams'][number]): {
  width: number;
  height: number;
} {
  const [across, down] = (sample_aspect_ratio ?? '').split(':').map(Number);
  const shown = across && down ? Math.round((width * across) / down) : width;
  const rotation = side_data_list.find((data) => data.rotation)?.rotation ?? Number(tags.rotate ?? 0);
  return Math.abs(rotation) % 180 === 90 ? { width: height, height: shown } : { width: shown, height };
}

/** A JPEG of at most 320 pixels a side, from the picture at that second. */
export async function thumbnailOf(path: string, second: number, scratch: string): Promise<Buffer | undefined> {
  const target = join(scratch, `${randomUUID()}.jpg`);
  const seek = second > 0 ? ['-ss', String(second)] : [];
  try {
    await ffmpeg([
      ...seek,
      ...inputArguments(path),
      '-map',
      '0:v:0',
      '-frames:v',
      '1',
      '-vf',
      'scale=320:320:force_original_aspect_ratio=decrease',
      '-q:v',
      '5',
      target,
    ]);
    return existsSync(target) ? readFileSync(target) : undefined;
  } finally {
    rmSync(target, { force: true });
  }
}
