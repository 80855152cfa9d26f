import { extname } from 'node:path';
import { ffmpeg, inputArguments } from './ffmpeg.ts';

/**
 * A `thumbnail` fits 640 × 360 pixels. A `cover` is the square of 1400 pixels that podcast apps ask for.
 * For media servers, a `still` fits 1920 × 1080 pixels and a `poster` is 2:3.
 */
export type ArtworkShape = 'thumbnail' | 'cover' | 'still' | 'poster';

const FILTERS: Record<ArtworkShape, string> = {
  thumbnail: `scale='iw*sar':ih,setsar=1,scale='min(640,iw)':'min(360,ih)':force_original_aspect_ratio=decrease`,
  cover: `scale='iw*sar':ih,scale=1400:1400:force_original_aspect_ratio=increase,crop=1400:1400,setsar=1`,
  still: `scale='iw*sar':ih,setsar=1,scale='min(1920,iw)':'min(1080,ih)':force_original_aspect_ratio=decrease`,
  poster: `scale='iw*sar':ih,scale=680:1020:force_original_aspect_ratio=decrease,pad=680:1020:-1:-1,setsar=1`,
};

// ffmpeg's own choice for a picture file would read a % in its name as a pattern.
const PICTURE_FORMATS = new Map([
  ['.jpg', 'jpeg_pipe'],
  ['.jpeg', 'jpeg_pipe'],
  ['.png', 'png_pipe'],
  ['.webp', 'webp_pipe'],
]);

const ONE_JPEG = ['-frames:v', '1', '-q:v', '4', '-pix_fmt', 'yuvj420p', '-f', 'mjpeg'];

/** A picture file, an audio file with a cover, or a video and the second to take from it. */
export interface ArtworkSource {
  path: string;
  second: number;
}

/** Leaves `target` missing or empty when the source has no picture there. */
export async function writeArtwork(
  { path, second }: ArtworkSource,
  shape: ArtworkShape,
  target: string,
  signal: AbortSignal,
): Promise<void> {
  const format = PICTURE_FORMATS.get(extname(path).toLowerCase());
  const input = format ? ['-f', format, '-i', `file:${path}`] : inputArguments(path);
  const seek = second > 0 ? ['-ss', String(second)] : [];
  const picture = ['-map', '0:v:0', '-vf', FILTERS[shape], ...ONE_JPEG];
  await ffmpeg(['-threads', '1', ...seek, ...input, ...picture, `file:${target}`], signal);
}

/** A cover for a podcast that has no picture. */
export async function writePlainCover(target: string, signal: AbortSignal): Promise<void> {
  await ffmpeg(['-f', 'lavfi', '-i', 'color=0x0d7168:size=1400x1400', ...ONE_JPEG, `file:${target}`], signal);
}
