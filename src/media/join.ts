import { removeFile, writeText } from '../utils/disk/disk.ts';
import { capture } from '../utils/processes.ts';
import { COPY_STREAMS, ffmpeg, inputArguments, READABLE_FORMATS } from './ffmpeg.ts';

// The codec's header is left out: its padding varies within one stream, and H.264's is repeated in the joined stream.
const ENCODING = 'format=format_name:stream=codec_name,profile,width,height,pix_fmt,sample_rate,channels,time_base';

interface Piece {
  path: string;
  /** The time in the file, in seconds, from which it is left out. */
  until?: number;
}

/** Files can be joined without re-encoding when this is the same for all. Undefined when ffprobe cannot tell. */
export async function encodingOf(path: string, signal: AbortSignal): Promise<string | undefined> {
  const args = ['-v', 'error', '-of', 'csv', '-show_entries', ENCODING];
  const { exitCode, stdout } = await capture('ffprobe', [...args, ...inputArguments(path)], signal);
  return exitCode === 0 ? stdout : undefined;
}

/** Copies the pieces into one file, with the tags of the first. False when that failed. */
export async function joinFiles(pieces: Piece[], target: string, signal: AbortSignal): Promise<boolean> {
  const list = `${target}.txt`;
  const lines = pieces.flatMap(({ path, until }) => [
    `file 'file:${path.replaceAll("'", "'\\''")}'`,
    ...(until === undefined ? [] : [`outpoint ${until.toFixed(3)}`]),
  ]);
  try {
    await writeText(list, lines.join('\n'));
  } catch {
    return false;
  }
  const allowed = ['-protocol_whitelist', 'file', '-format_whitelist', `concat,${READABLE_FORMATS}`];
  const tagSource = pieces.slice(0, 1).flatMap(({ path }) => inputArguments(path));
  const inputs = [...allowed, '-f', 'concat', '-safe', '0', '-i', `file:${list}`, ...tagSource];
  return writeMedia([...inputs, ...COPY_STREAMS, '-map_metadata', '1'], target, signal);
}

/** Has ffmpeg write a new file. False when that failed, which leaves nothing of the file. */
export async function writeMedia(args: string[], target: string, signal: AbortSignal): Promise<boolean> {
  // An earlier file of this name may have a second name in view, through which it must not be overwritten.
  await removeFile(target);
  const indexFirst = /\.(?:mp4|m4a)$/.test(target) ? ['-movflags', '+faststart'] : [];
  const { exitCode, stderr } = await ffmpeg([...args, ...indexFirst, `file:${target}`], signal);
  // Some releases of ffmpeg exit with 0 when only the end of the file did not fit.
  const isWritten = exitCode === 0 && !/no space left|quota exceeded|file too large/i.test(stderr);
  if (!isWritten) await removeFile(target);
  signal.throwIfAborted();
  return isWritten;
}
