import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { quote } from 'shlex';
import { makePrivateFolder } from '../../utils/files.ts';
import { findProgram } from '../../utils/processes.ts';

/** Puts a script before ffmpeg on this process's PATH. The returned function gives all arguments that it has passed on. */
export function recordFfmpegArguments(folder: string): () => string {
  const ffmpeg = findProgram('ffmpeg');
  if (!ffmpeg || !findProgram('ffprobe')) throw new Error('ffmpeg is not installed');
  const bin = makePrivateFolder(join(folder, 'bin'));
  const log = join(folder, 'ffmpeg-arguments');
  const path = process.env.PATH ?? '';
  const script = `#!/bin/sh\nprintf '%s\\n' "$@" >> ${quote(log)}\nPATH=${quote(path)} exec ${quote(ffmpeg)} "$@"\n`;
  writeFileSync(join(bin, 'ffmpeg'), script, { mode: 0o700 });
  if (!findProgram(join(bin, 'ffmpeg'))) throw new Error('no program in DATA_DIR may be run');
  process.env.PATH = bin + delimiter + path;
  return () => (existsSync(log) ? readFileSync(log, 'utf8') : '');
}
