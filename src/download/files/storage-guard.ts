import { existsSync, mkdirSync, realpathSync, rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { StorageProblem } from '../../attempt/worker-status.ts';
import { backoffSeconds } from '../../utils/backoff.ts';
import { codeOf, messageOf } from '../../utils/errors.ts';
import { formatBytes } from '../../utils/format.ts';
import type { Clock } from '../../utils/time.ts';
import { stagingRoot } from './staging.ts';

const PROBE_BYTES = 1024 ** 2;
const MAX_WAIT_SECONDS = 300;

/** Remembers where the download folder's disk was mounted. */
export interface MountRecord {
  get(): string | undefined;
  set(mountPoint: string): void;
}

/** Says when this machine must not start downloads: little space, no right to write, or a disk that is gone. */
export class StorageGuard {
  private readonly folder: string;
  private readonly minFreeBytes: number;
  private mustProbe = true;
  private tripped: { problem: StorageProblem; until: number } | undefined;
  private trips = 0;

  constructor(
    settings: { DOWNLOAD_DIR: string; MIN_DISK_SPACE_GB: number },
    private readonly mount: MountRecord,
    private readonly clock: Clock,
  ) {
    this.folder = settings.DOWNLOAD_DIR;
    this.minFreeBytes = settings.MIN_DISK_SPACE_GB * 1024 ** 3;
  }

  /** Undefined when all is well. Cheap enough to ask before each attempt. */
  problem(): StorageProblem | undefined {
    try {
      const unmounted = this.unmountedFrom();
      if (unmounted) return { kind: 'unmounted', message: `the disk at ${unmounted} is not mounted` };
      mkdirSync(stagingRoot(this.folder), { recursive: true });
      const free = this.freeBytes() ?? 0;
      if (free < this.minFreeBytes)
        return {
          kind: 'low_space',
          message: `disk space is low (${formatBytes(free)} free, MIN_DISK_SPACE_GB asks for ${formatBytes(this.minFreeBytes)})`,
        };
      if (this.tripped && this.clock() < this.tripped.until) return this.tripped.problem;
      if (this.mustProbe) this.probe();
      return undefined;
    } catch (error) {
      this.mustProbe = true;
      return isFullDisk(error)
        ? { kind: 'disk_full', message: 'the disk is full' }
        : { kind: 'permission', message: `${this.folder} cannot be written (${codeOf(error) || messageOf(error)})` };
    }
  }

  /** An attempt could not write. The wait grows while that goes on, since the probe may pass where a download fails. */
  trip(problem: StorageProblem): void {
    if (this.tripped && this.clock() < this.tripped.until) return;
    this.mustProbe = true;
    this.tripped = { problem, until: this.clock() + backoffSeconds(this.trips++, { first: 2, max: MAX_WAIT_SECONDS }) };
  }

  /** Tries a write, and says what kind of failure that is. */
  diagnose(): 'disk_full' | 'permission' | undefined {
    this.mustProbe = true;
    try {
      if (this.unmountedFrom()) return 'permission';
      mkdirSync(stagingRoot(this.folder), { recursive: true });
      this.probe();
      return undefined;
    } catch (error) {
      return isFullDisk(error) ? 'disk_full' : 'permission';
    }
  }

  /** False from a failed write until a download has worked again. */
  isTrusted(): boolean {
    return this.trips === 0;
  }

  noteSuccess(): void {
    this.trips = 0;
  }

  freeBytes(): number | undefined {
    try {
      const { bavail, bsize } = statfsSync(this.folder);
      return bavail * bsize;
    } catch {
      return undefined;
    }
  }

  private probe(): void {
    const path = join(stagingRoot(this.folder), `probe-${process.pid}`);
    try {
      writeFileSync(path, Buffer.alloc(PROBE_BYTES));
      this.mustProbe = false;
    } finally {
      rmSync(path, { force: true });
    }
  }

  /** An unmounted disk leaves an empty folder on the disk beneath, which would silently fill up. */
  private unmountedFrom(): string | undefined {
    const [known, current] = [this.mount.get(), mountPointOf(this.folder)];
    if (known && known !== current && known.startsWith(current.replace(/\/?$/, '/'))) return known;
    if (known !== current) this.mount.set(current);
    return undefined;
  }
}

export const isFullDisk = (error: unknown): boolean => ['ENOSPC', 'EDQUOT'].includes(codeOf(error));

function mountPointOf(folder: string): string {
  if (!existsSync(folder)) return mountPointOf(dirname(folder));
  let path = realpathSync.native(folder);
  const { dev } = statSync(path);
  while (path !== '/' && statSync(dirname(path)).dev === dev) path = dirname(path);
  return path;
}
