import { mkdir, realpath, rm, stat, statfs, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { StorageProblem } from '../../../attempt/worker-status.ts';
import { makeRoom } from '../../../storage/make-room.ts';
import { noteFileSystem } from '../../../utils/disk/local-folders.ts';
import { codeOf, isFullDisk, messageOf } from '../../../utils/errors.ts';
import { formatBytes } from '../../../utils/format.ts';
import { backoffSeconds } from '../../../utils/time/backoff.ts';
import { type Clock, timerDelay, within } from '../../../utils/time.ts';
import { stagingRoot } from '../staging.ts';

export const PROBE_BYTES = 1024 ** 2;
const MAX_WAIT_SECONDS = 300;
const RECHECK_SECONDS = 1;
const HUNG_SECONDS = 8;

/** Remembers where the download folder's disk was mounted. */
export interface MountRecord {
  get(): string | undefined;
  set(mountPoint: string): void;
}

/**
 * Says when this machine must not start downloads: little space, no right to write, or a disk that is gone or hangs.
 * It makes one file call at a time, and not through `onDisk`, so that it can tell a busy disk from a hung one.
 */
export class StorageGuard {
  readonly minFreeBytes: number;
  /** Lets an attempt see whether the trash has given way since it began. */
  timesRoomWasMade = 0;
  private readonly folder: string;
  private readonly probePath: string;
  private found: StorageProblem | undefined;
  private free: number | undefined;
  private checkedAt: number | undefined;
  private checking: Promise<void> | undefined;
  private makingRoom: Promise<boolean> | undefined;
  private mounted: { device: number; at: string } | undefined;
  private mustProbe = true;
  private tripped: { problem: StorageProblem; until: number } | undefined;
  private trips = 0;
  private listener: () => void = () => {};

  constructor(
    settings: { DOWNLOAD_DIR: string; MIN_DISK_SPACE_GB: number; WORKER_NAME: string },
    private readonly mount: MountRecord,
    private readonly clock: Clock,
    private readonly hungSeconds = HUNG_SECONDS,
  ) {
    this.folder = settings.DOWNLOAD_DIR;
    // The name is the same at each start, so the first probe removes one that a kill has left.
    this.probePath = join(stagingRoot(this.folder), `.probe-${settings.WORKER_NAME}`);
    this.minFreeBytes = settings.MIN_DISK_SPACE_GB * 1024 ** 3;
  }

  /** What the last check found; undefined when all is well. It never waits, and starts a new check when one is due. */
  problem(): StorageProblem | undefined {
    const isDue = this.checkedAt === undefined || Math.abs(this.clock() - this.checkedAt) >= RECHECK_SECONDS;
    if (isDue) void this.startCheck();
    return this.found ?? this.trippedProblem();
  }

  /** Asks the disk now. It returns when the disk has answered or counts as hung, or after `seconds`. */
  async check(seconds?: number): Promise<StorageProblem | undefined> {
    const checking = this.startCheck();
    await (seconds === undefined ? checking : within(seconds, checking));
    return this.found ?? this.trippedProblem();
  }

  /** False until the first check has ended, before which `problem` knows of none. */
  hasChecked(): boolean {
    return this.checkedAt !== undefined;
  }

  /** Calls the listener after the first check, and when a problem has come or gone. */
  onChange(listener: () => void): void {
    this.listener = listener;
  }

  /** An attempt could not write. The wait grows while that goes on, since the probe may pass where a download fails. */
  trip(problem: StorageProblem): void {
    if (this.trippedProblem()) return;
    this.mustProbe = true;
    this.tripped = { problem, until: this.clock() + backoffSeconds(this.trips++, { first: 2, max: MAX_WAIT_SECONDS }) };
  }

  /** Tries a write, and says what is wrong with the download folder itself, if anything. */
  async diagnose(): Promise<StorageProblem | undefined> {
    // A check that is under way may be past its write.
    await this.checking;
    this.mustProbe = true;
    await this.startCheck();
    return this.found;
  }

  /** False before the first check, and from a failed write until a download has worked again. */
  isTrusted(): boolean {
    return this.hasChecked() && this.trips === 0;
  }

  noteSuccess(): void {
    this.trips = 0;
  }

  /** Has the trash free this many bytes more than the last check found. True when any of it went. */
  async makeRoom(bytes: number, { onlyIfEnough = false } = {}): Promise<boolean> {
    const wantedFree = (this.free ?? 0) + bytes;
    const isMade = await makeRoom({ downloadDir: this.folder, folder: this.folder, wantedFree, onlyIfEnough });
    if (isMade) this.timesRoomWasMade++;
    return isMade;
  }

  /** As of the last check. */
  freeBytes(): number | undefined {
    return this.free;
  }

  private trippedProblem(): StorageProblem | undefined {
    // A wait longer than any that is given means that the clock has been set back.
    const secondsLeft = (this.tripped?.until ?? 0) - this.clock();
    return secondsLeft > 0 && secondsLeft <= MAX_WAIT_SECONDS ? this.tripped?.problem : undefined;
  }

  /** While a check hangs no other begins, so a dead mount costs one thread however long it stays dead. */
  private startCheck(): Promise<void> {
    this.checking ??= new Promise((resolve) => {
      const record = (problem: StorageProblem | undefined): void => {
        const isNews = !this.hasChecked() || problem?.kind !== this.found?.kind;
        this.found = problem;
        this.checkedAt = this.clock();
        resolve();
        if (isNews) this.listener();
      };
      const timer = setTimeout(() => {
        this.free = undefined;
        record({ kind: 'hung', message: `the disk of ${this.folder} does not answer` });
      }, timerDelay(this.hungSeconds));
      void this.inspectAndMakeRoom().then((problem) => {
        clearTimeout(timer);
        this.checking = undefined;
        record(problem);
      });
    });
    return this.checking;
  }

  /** The trash gives way before the queue would pause for space. */
  private async inspectAndMakeRoom(): Promise<StorageProblem | undefined> {
    const problem = await this.inspect();
    if (problem?.kind !== 'low_space' && problem?.kind !== 'disk_full') return problem;
    const lacking = Math.max(this.minFreeBytes - (this.free ?? 0), problem.kind === 'disk_full' ? PROBE_BYTES : 0);
    this.makingRoom ??= this.makeRoom(lacking).finally(() => {
      this.makingRoom = undefined;
    });
    const hasGivenWay = (await within(this.hungSeconds / 2, this.makingRoom)) === true;
    return hasGivenWay ? this.inspect() : problem;
  }

  private async inspect(): Promise<StorageProblem | undefined> {
    this.mustProbe ||= this.found !== undefined && this.found.kind !== 'low_space';
    try {
      const unmounted = await this.unmountedFrom();
      if (unmounted) return { kind: 'unmounted', message: `the disk at ${unmounted} is not mounted` };
      if (this.mustProbe) await mkdir(stagingRoot(this.folder), { recursive: true });
      const { bavail, bsize, type } = await statfs(this.folder);
      noteFileSystem(stagingRoot(this.folder), type);
      this.free = bavail * bsize;
      if (this.free < this.minFreeBytes) {
        const figures = `${formatBytes(this.free)} free, MIN_DISK_SPACE_GB asks for ${formatBytes(this.minFreeBytes)}`;
        return { kind: 'low_space', message: `disk space is low (${figures})` };
      }
      if (this.mustProbe) await this.probe();
      return undefined;
    } catch (error) {
      return isFullDisk(error)
        ? { kind: 'disk_full', message: 'the disk is full' }
        : { kind: 'permission', message: `${this.folder} cannot be written (${codeOf(error) || messageOf(error)})` };
    }
  }

  private async probe(): Promise<void> {
    try {
      await writeFile(this.probePath, Buffer.alloc(PROBE_BYTES));
      this.mustProbe = false;
    } finally {
      await rm(this.probePath, { force: true });
    }
  }

  /** An unmounted disk leaves an empty folder on the disk beneath, which would silently fill up. */
  private async unmountedFrom(): Promise<string | undefined> {
    const { path, device } = await nearestFolder(this.folder);
    if (path !== this.folder) this.mustProbe = true;
    if (this.mounted?.device !== device) this.mounted = { device, at: await mountPointOf(path, device) };
    const [known, current] = [this.mount.get(), this.mounted.at];
    const wasMountedBelow = known !== current && known?.startsWith(current.replace(/\/?$/, '/'));
    if (wasMountedBelow) return known;
    if (known !== current) this.mount.set(current);
    return undefined;
  }
}

/** The folder itself or, when it is missing, the nearest one above it. */
async function nearestFolder(path: string): Promise<{ path: string; device: number }> {
  const stats = await stat(path).catch(() => undefined);
  return stats ? { path, device: stats.dev } : nearestFolder(dirname(path));
}

async function mountPointOf(folder: string, device: number): Promise<string> {
  let path = await realpath(folder);
  while (path !== '/' && (await stat(dirname(path))).dev === device) path = dirname(path);
  return path;
}
