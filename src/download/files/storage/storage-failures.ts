import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FAILURES } from '../../../attempt/failure-classes.ts';
import type { Failure, Result } from '../../../attempt/outcome.ts';
import type { StorageProblem } from '../../../attempt/worker-status.ts';
import { listFolder, onDisk } from '../../../utils/disk/disk.ts';
import { codeOf, isFullDisk, messageOf } from '../../../utils/errors.ts';
import { redact } from '../../../utils/redact.ts';
import { PlacingError } from '../placing/placing-error.ts';
import type { StorageGuard } from './storage-guard.ts';

const CANNOT_WRITE = ['EACCES', 'EPERM', 'EROFS', 'EIO', 'ESTALE', 'ENOTCONN'];
/** ffmpeg and aria2c report a full or vanished disk in words of their own, which end up in these classes. */
const VAGUE_CLASSES: Failure['class'][] = ['unknown', 'postprocess', 'corrupt'];
const DISK_CLASSES: Failure['class'][] = ['disk_full', 'permission', 'placing'];

/** The result of an attempt in which an error was thrown. */
export const resultOfError = (error: unknown, signal: AbortSignal, downloadDir: string): Result =>
  signal.aborted ? { kind: 'interrupted' } : { kind: 'failed', failure: failureOfError(error, downloadDir) };

/** Asks the disk about a failure, since only a fault of DOWNLOAD_DIR itself may pause the queue. */
export async function blameStorage(failure: Failure, guard: StorageGuard, hasPlan: boolean): Promise<Failure> {
  const mayBeDisk = [...VAGUE_CLASSES, ...DISK_CLASSES, 'folder'].includes(failure.class) && !failure.permanent;
  const problem = mayBeDisk ? await guard.diagnose() : guard.problem();
  const isDiskAtFault = mayBeDisk ? problem && problem.kind !== 'low_space' : problem?.kind === 'hung';
  if (problem && isDiskAtFault) return { ...failure, class: classOfProblem(problem) };
  // Staging can be written, so what yt-dlp was denied concerns this download alone.
  if (failure.class === 'permission' && !hasPlan) return { ...failure, class: 'folder' };
  return failure;
}

/** Pauses this machine's downloads after a failure that is the disk's. */
export function tripGuard({ class: kind }: Failure, guard: StorageGuard): void {
  if (kind === 'disk_full' || kind === 'permission') guard.trip({ kind, message: FAILURES[kind].cause.toLowerCase() });
}

/** Whether a download failed at the largest size that its file system allows, which is 4 GB on FAT32. */
export async function hitSizeLimit({ class: kind, message }: Failure, log: string, folder: string): Promise<boolean> {
  if (/\[Errno 27\]|(?:cause|trailer.*|write_frame\(\)): File too large/.test(`${message}\n${log}`)) return true;
  if (!VAGUE_CLASSES.includes(kind)) return false;
  // Of a failed merge yt-dlp shows only ffmpeg's last line, so its unfinished output is asked to take one more byte.
  const output = (await listFolder(folder)).find((name) => /\.temp\.\w+$/.test(name));
  if (!output) return false;
  return onDisk(() => appendFile(join(folder, output), '\0')).then(
    () => false,
    (error) => codeOf(error) === 'EFBIG',
  );
}

function failureOfError(error: unknown, downloadDir: string): Failure {
  const message = redact(messageOf(error));
  const cannotWrite = CANNOT_WRITE.includes(codeOf(error));
  if (error instanceof PlacingError) {
    const isDownloadDirAtFault = cannotWrite && error.folder === downloadDir;
    if (isDownloadDirAtFault) return { class: 'permission', message };
    return error.code === 'EFBIG' ? { class: 'placing', message, permanent: true } : { class: 'placing', message };
  }
  if (isFullDisk(error)) return { class: 'disk_full', message };
  return { class: cannotWrite ? 'folder' : 'unknown', message };
}

const classOfProblem = ({ kind }: StorageProblem): Failure['class'] => (kind === 'disk_full' ? kind : 'permission');
