import { mkdir, open, statfs } from 'node:fs/promises';
import { basename, extname, join } from 'node:path';
import { SPARE_BYTES } from '../storage/temporary-room.ts';
import { onDisk, statOf } from '../utils/disk/disk.ts';
import { ffmpeg, inputArguments, type Probe, videoStreamOf } from './ffmpeg.ts';

const PHONE_VIDEO_CODECS = ['h264', 'hevc'];
const PHONE_AUDIO_CODECS = ['aac', 'mp3'];
const MAX_BOXES = 100;

interface Remux {
  extension: string;
  args: string[];
}

/**
 * A copy in `folder` that a phone plays inline and while it loads. The picture is never re-encoded.
 * Undefined when the file plays as it is, when no copy would, or when none could be made.
 */
export async function playableCopy(
  path: string,
  probed: Probe,
  folder: string,
  signal: AbortSignal,
): Promise<string | undefined> {
  const remux = await planRemux(path, probed);
  if (!remux) return undefined;
  await mkdir(folder, { recursive: true });
  const { bavail, bsize } = await statfs(folder);
  const bytes = (await statOf(path))?.size ?? 0;
  if (bavail * bsize < bytes + SPARE_BYTES) return undefined;
  const target = join(folder, basename(path, extname(path)) + remux.extension);
  const output = ['-movflags', '+faststart', '-f', 'mp4', `file:${target}`];
  const { exitCode } = await ffmpeg([...inputArguments(path), '-c', 'copy', ...remux.args, ...output], signal);
  return exitCode === 0 ? target : undefined;
}

export const isMp4 = ({ format }: Probe): boolean => format.format_name.includes('mp4');

async function planRemux(path: string, probed: Probe): Promise<Remux | undefined> {
  const video = videoStreamOf(probed);
  const audio = probed.streams.find((stream) => stream.codec_type === 'audio');
  if (!video) {
    const isBareAac = audio?.codec_name === 'aac' && !isMp4(probed);
    return isBareAac ? { extension: '.m4a', args: ['-map', '0:a:0'] } : undefined;
  }
  const isPhoneVideo = PHONE_VIDEO_CODECS.includes(video.codec_name);
  if (!isPhoneVideo && !isMp4(probed)) return undefined;
  // Apple's players take HEVC only under the tag hvc1, and ffmpeg writes hev1.
  const isHevc = video.codec_name === 'hevc';
  const needsTag = isHevc && video.codec_tag_string !== 'hvc1';
  const needsAac = isPhoneVideo && !!audio && !PHONE_AUDIO_CODECS.includes(audio.codec_name);
  const needsCopy = !isMp4(probed) || needsTag || needsAac || !(await hasIndexFirst(path));
  if (!needsCopy) return undefined;
  const args = ['-map', '0:V:0', '-map', '0:a:0?'];
  if (isHevc) args.push('-tag:v', 'hvc1');
  if (needsAac) args.push('-c:a', 'aac');
  return { extension: '.mp4', args };
}

/** Whether an MP4 has its `moov` box ahead of its `mdat` box. */
async function hasIndexFirst(path: string): Promise<boolean> {
  const file = await onDisk(() => open(path));
  try {
    let position = 0;
    for (let boxes = 0; boxes < MAX_BOXES; boxes++) {
      const header = Buffer.alloc(8);
      await onDisk(() => file.read(header, 0, header.length, position));
      const type = header.toString('latin1', 4);
      const size = header.readUInt32BE();
      if (type === 'moov') return true;
      if (type === 'mdat' || size < header.length) return false;
      position += size;
    }
    return false;
  } finally {
    await onDisk(() => file.close());
  }
}
