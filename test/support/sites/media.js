import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { encode, H264, made, picture, sound } from '../media.js';

// yt-dlp takes sizes and codecs from what a site announces, so one tiny file for each codec stands for every quality.

export const SECONDS = 8;
export const LIVE_SECONDS = 40;

const words = (line) => line.split(' ');
const PICTURE = picture(SECONDS, '64x36');
const SOUND = sound(SECONDS);
const FRAGMENTED = words('-movflags frag_keyframe+empty_moov+default_base_moof+global_sidx+dash');

/** ffmpeg's arguments for each file. */
const FILES = {
  'h264.mp4': [...PICTURE, ...H264, ...FRAGMENTED],
  'vp9.webm': [...PICTURE, ...words('-pix_fmt yuv420p -c:v libvpx-vp9 -deadline realtime -g 10 -dash 1')],
  'av1.mp4': [...PICTURE, ...words('-pix_fmt yuv420p -c:v libaom-av1 -cpu-used 8 -usage realtime'), ...FRAGMENTED],
  'hevc.mp4': [...PICTURE, ...SOUND, ...words('-pix_fmt yuv420p -c:v libx265 -x265-params log-level=none -tag:v hvc1')],
  'muxed.mp4': [...PICTURE, ...SOUND, ...H264, ...words('-movflags faststart')],
  'aac.m4a': [...SOUND, ...words('-c:a aac -frag_duration 1000000'), ...FRAGMENTED],
  'opus.webm': [...SOUND, ...words('-c:a libopus -dash 1')],
  'song.mp3': SOUND,
  'short.mp3': sound(3),
  'cover.jpg': [...PICTURE, '-frames:v', '1'],
  'cover.webp': [...PICTURE, '-frames:v', '1'],
};

/** Streams of one-second segments, by the first letter of a segment's name: video, audio or muxed. */
const STREAMS = {
  v: [...picture(LIVE_SECONDS, '64x36'), ...H264],
  a: [...sound(LIVE_SECONDS), '-c:a', 'aac'],
  m: [...picture(LIVE_SECONDS, '64x36'), ...sound(LIVE_SECONDS), ...H264],
};

/** The file that a path ends in: one of FILES, or a segment such as `v3.ts`, `a3.m4s` or `ainit.mp4`. */
export function media(path) {
  const name = basename(path);
  if (FILES[name]) return encode(name, ...FILES[name]);
  const [, stream] = /^([vam])(?:\d+\.ts|\d+\.m4s|init\.mp4)$/.exec(name) ?? [];
  if (!stream) return undefined;
  const segments = name.endsWith('.ts')
    ? `-hls_segment_filename ${stream}%d.ts`
    : `-hls_segment_filename ${stream}%d.m4s -hls_segment_type fmp4 -hls_fmp4_init_filename ${stream}init.mp4`;
  const folder = made([...STREAMS[stream], ...words(`-hls_time 1 -hls_list_size 0 ${segments} index.m3u8`)]);
  return readFileSync(join(folder, name));
}
