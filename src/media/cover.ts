import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { ffmpeg, inputArguments, probe } from './ffmpeg.ts';

// yt-dlp needs the mutagen library for this, which its zip build lacks.

type Method = 'id3' | 'stream' | 'comment' | 'attachment';

const METHODS: Record<string, Method> = {
  '.mp3': 'id3',
  '.m4a': 'stream',
  '.m4b': 'stream',
  '.mp4': 'stream',
  '.flac': 'stream',
  '.opus': 'comment',
  '.ogg': 'comment',
  '.oga': 'comment',
  '.mka': 'attachment',
};

const COPY_SOUND = ['-map', '0:a', '-c', 'copy'];
const MAX_LENGTH_CHANGE_SECONDS = 0.25;
const FRONT_COVER = 3;

/** Puts a JPEG into an audio file as its cover, without re-encoding. When that fails, the file stays as it was. */
export async function embedCover(audio: string, jpeg: string, signal?: AbortSignal): Promise<boolean> {
  const extension = extname(audio).toLowerCase();
  const method = METHODS[extension];
  if (!method) return false;
  const target = join(dirname(audio), `with-cover${extension}`);
  const tags = join(dirname(audio), 'cover.ffmetadata');
  try {
    if (method === 'comment') await writeFile(tags, pictureComment(await readFile(jpeg)));
    const args = [...inputArguments(audio), ...coverArguments(method, jpeg, tags), `file:${target}`];
    const { exitCode } = await ffmpeg(args, signal);
    if (exitCode !== 0 || !(await isWholeWithCover(target, audio, signal))) return false;
    await rename(target, audio);
    return true;
  } catch {
    // A full disk, say, must not cost the sound, which is already whole.
    return false;
  } finally {
    await Promise.all([target, tags].map((path) => rm(path, { force: true })));
  }
}

function coverArguments(method: Method, jpeg: string, tags: string): string[] {
  const asStream = [
    ...['-f', 'jpeg_pipe', '-i', `file:${jpeg}`, ...COPY_SOUND, '-map', '1'],
    ...['-disposition:v', 'attached_pic', '-metadata:s:v', 'comment=Cover (front)'],
  ];
  switch (method) {
    case 'stream':
      return [...asStream, '-movflags', '+faststart'];
    case 'id3':
      return [...asStream, '-id3v2_version', '3', '-write_id3v1', '1'];
    case 'comment':
      return ['-f', 'ffmetadata', '-i', `file:${tags}`, ...COPY_SOUND, '-map_metadata:g', '1:g'];
    case 'attachment':
      return [
        ...[...COPY_SOUND, '-attach', `file:${jpeg}`],
        ...['-metadata:s:t', 'mimetype=image/jpeg', '-metadata:s:t', 'filename=cover.jpg'],
      ];
  }
}

/** Ogg has no picture stream: its cover is a FLAC picture block in a comment, which is too long for a command line. */
function pictureComment(jpeg: Buffer): string {
  const uint32 = (value: number): Buffer => {
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32BE(value);
    return bytes;
  };
  const withLength = (bytes: Buffer): Buffer => Buffer.concat([uint32(bytes.length), bytes]);
  const mimeType = withLength(Buffer.from('image/jpeg'));
  const description = withLength(Buffer.alloc(0));
  const unstatedSizeAndColours = Buffer.alloc(16);
  const block = Buffer.concat([uint32(FRONT_COVER), mimeType, description, unstatedSizeAndColours, withLength(jpeg)]);
  return `;FFMETADATA1\nMETADATA_BLOCK_PICTURE=${block.toString('base64').replaceAll('=', '\\=')}\n`;
}

async function isWholeWithCover(copy: string, original: string, signal: AbortSignal | undefined): Promise<boolean> {
  const [after, before] = await Promise.all([probe(copy, signal), probe(original, signal)]);
  if (!after || !before) return false;
  const hasCover = after.streams.some((stream) => stream.disposition?.attached_pic && stream.width);
  return hasCover && Math.abs(after.format.duration - before.format.duration) <= MAX_LENGTH_CHANGE_SECONDS;
}
