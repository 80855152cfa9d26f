import { statOf } from '../../utils/disk/disk.ts';
import { ffmpeg, inputArguments } from '../ffmpeg.ts';

/** False when nothing usable came of it. */
export async function convertToSrt(source: string, target: string, signal: AbortSignal): Promise<boolean> {
  const { exitCode } = await ffmpeg([...inputArguments(source), '-f', 'srt', `file:${target}`], signal);
  return exitCode === 0 && !!(await statOf(target))?.size;
}
