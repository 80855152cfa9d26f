import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../node_modules/.cache/autodl-media', import.meta.url));

export const picture = (seconds, size = '160x120') => ['-f', 'lavfi', '-i', `testsrc2=d=${seconds}:s=${size}:r=10`];
export const sound = (seconds, pitch = 440) => ['-f', 'lavfi', '-i', `sine=f=${pitch}:d=${seconds}`];
export const H264 = ['-c:v', 'libx264', '-preset', 'ultrafast', '-g', '10', '-pix_fmt', 'yuv420p'];

/** Runs ffmpeg once for each distinct command, and returns the folder that it wrote to. */
export function made(args) {
  const folder = join(CACHE, createHash('sha256').update(args.join('\0')).digest('hex').slice(0, 16));
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'work-'));
  execFileSync('ffmpeg', ['-v', 'error', ...args], { cwd: work });
  try {
    renameSync(work, folder);
  } catch {
    // Another test file made it first.
    rmSync(work, { recursive: true });
  }
  return folder;
}

export const encode = (name, ...args) => readFileSync(join(made([...args, name]), name));

export const mp4 = ({ seconds = 3, size, pitch, extra = [] } = {}) =>
  encode(
    'clip.mp4',
    ...picture(seconds, size),
    ...sound(seconds, pitch),
    ...H264,
    '-c:a',
    'aac',
    '-movflags',
    '+faststart',
    ...extra,
  );

export const videoOnly = (size, seconds = 3) => encode('video.mp4', ...picture(seconds, size), ...H264);
export const audioOnly = (seconds = 3) => encode('audio.m4a', ...sound(seconds), '-c:a', 'aac');
export const jpeg = () => encode('cover.jpg', ...picture(1), '-frames:v', '1');

/** A valid MP4 that differs from every other tag's, padded to a size if one is given. */
export function tagged(tag, bytes = 0, base = mp4()) {
  const box = Buffer.alloc(Math.max(bytes - base.length, 64), `${tag};`);
  box.writeUInt32BE(box.length);
  box.write('free', 4);
  return Buffer.concat([base, box]);
}

const filesOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));

export const hls = (seconds = 6, ...extra) =>
  filesOf(
    made([
      ...picture(seconds),
      ...sound(seconds),
      ...H264,
      '-c:a',
      'aac',
      '-hls_time',
      '1',
      '-hls_list_size',
      '0',
      ...extra,
      'index.m3u8',
    ]),
  );

export const dash = (seconds = 4) =>
  filesOf(made([...picture(seconds), ...sound(seconds), ...H264, '-c:a', 'aac', '-seg_duration', '1', 'index.mpd']));

export function inspect(path) {
  const { format, streams } = JSON.parse(
    execFileSync('ffprobe', ['-v', 'error', '-of', 'json', '-show_format', '-show_streams', path]),
  );
  const of = (type) => streams.filter((stream) => stream.codec_type === type);
  return {
    seconds: Number(format.duration),
    format: format.format_name,
    tags: format.tags ?? {},
    video: of('video'),
    audio: of('audio'),
    subtitles: of('subtitle'),
  };
}
