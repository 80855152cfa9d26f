import { join } from 'node:path';
import type { Hooks, Progress } from '../../../attempt/executor.ts';
import type { Failure } from '../../../attempt/outcome.ts';
import { readText, removeAll, writeText } from '../../../utils/disk/disk.ts';
import { formatBytes } from '../../../utils/format.ts';
import { bytesIn } from '../work-folder.ts';
import { PROBE_BYTES, type StorageGuard } from './storage-guard.ts';

const WATCH_EVERY_MS = 250;
const MAX_RESERVE_BYTES = 512 * 1024 ** 2;
const NEEDED_NOTE = 'needed-bytes';

export const RECORDING_STOPPED = 'The recording was stopped because the disk was nearly full.';

/** How much a download needs, and how much there is with its own files counted as free. */
interface Shortage {
  needed: number;
  isAnnounced: boolean;
  room: number;
}

/** The room in which a download of this size leaves a twentieth, or 512 MB, for everything else. */
const roomFor = (bytes: number): number => bytes + Math.min(bytes / 19, MAX_RESERVE_BYTES);

/** Ends a download that the disk has no room for, before the disk is full. A recording is stopped and kept instead. */
export class SpaceWatch {
  /** The attempt's hooks, with signals that also fire for lack of space. */
  readonly hooks: Hooks;
  private readonly end = new AbortController();
  private readonly stop = new AbortController();
  private readonly roomMadeBefore: number;
  private shortage: Shortage | undefined;
  private stage: Progress['stage'] = 'starting';
  private announced = 0;
  private lastOwn: number | undefined;
  /** Bytes written between the last two looks at the folder. */
  private growth = 0;
  private isRecording = false;
  private isLooking = false;
  private isOver = false;

  constructor(
    hooks: Hooks,
    private readonly guard: StorageGuard,
    private readonly paths: { downloadDir: string; staging: string; folder: string },
    /** A clip is smaller than the size that is announced for its video. */
    private readonly isClip: boolean,
  ) {
    this.roomMadeBefore = guard.timesRoomWasMade;
    this.hooks = {
      ...hooks,
      signal: AbortSignal.any([hooks.signal, this.end.signal]),
      stop: AbortSignal.any([hooks.stop, this.stop.signal]),
      onProgress: (progress) => {
        this.noteProgress(progress);
        hooks.onProgress(progress);
      },
      confirm: () => {
        // The files are verified, and nothing may take them away any more.
        this.isOver = true;
        return hooks.confirm();
      },
    };
  }

  get endedDownload(): boolean {
    return this.end.signal.aborted;
  }

  get stoppedRecording(): boolean {
    return this.stop.signal.aborted;
  }

  async during<T>(download: () => Promise<T>): Promise<T> {
    const timer = setInterval(() => void this.look(), WATCH_EVERY_MS);
    try {
      return await download();
    } finally {
      clearInterval(timer);
      this.isOver = true;
    }
  }

  /** A download that outgrew the disk once does not fill it again until there is more room. */
  async earlierFailure(): Promise<Failure | undefined> {
    const needed = Number(await readText(join(this.paths.staging, NEEDED_NOTE)));
    const room = this.guard.freeBytes() ?? Infinity;
    const fitsNow = !(needed > room) || (await this.guard.makeRoom(needed - room, { onlyIfEnough: true }));
    return fitsNow ? undefined : this.describe({ needed, isAnnounced: false, room });
  }

  /** After a write found the disk full. True when the trash has given way, so that another attempt may fit. */
  async makeRoomAfterFullDisk(): Promise<boolean> {
    if (this.endedDownload) return false;
    if (this.guard.timesRoomWasMade > this.roomMadeBefore) return true;
    // Merging the streams takes their size once more.
    return this.guard.makeRoom(Math.max(await bytesIn(this.paths.folder).catch(() => 0), PROBE_BYTES));
  }

  /**
   * After the watch ended the download or a write found the disk full: removes the download and says why.
   * Undefined when the disk would be too full even without it, so that the video is not at fault.
   */
  async giveSpaceBack(): Promise<Failure | undefined> {
    const shortage = this.shortage ?? (await this.shortageOnFullDisk());
    const isDiskAtFault = !shortage || shortage.room < Math.max(this.guard.minFreeBytes, PROBE_BYTES);
    if (isDiskAtFault || this.isRecording) return undefined;
    await removeAll(this.paths.folder);
    // Other downloads come and go, so only clearly more room is worth filling the disk for again.
    const worthTrying = Math.round(shortage.room * 1.1);
    if (!shortage.isAnnounced) await writeText(join(this.paths.staging, NEEDED_NOTE), String(worthTrying));
    await this.guard.diagnose();
    return this.describe(shortage);
  }

  private noteProgress({ stage, announced = 0 }: Progress): void {
    const isNewSize = !this.isClip && announced !== this.announced;
    this.stage = stage;
    this.isRecording ||= stage === 'recording';
    if (isNewSize) this.announced = announced;
    if (isNewSize && !this.hasPlentyOfRoom()) void this.look();
  }

  private hasPlentyOfRoom(): boolean {
    return (this.guard.freeBytes() ?? Infinity) > this.announced + MAX_RESERVE_BYTES;
  }

  private async look(): Promise<void> {
    if (this.isLooking || this.stage === 'starting') return;
    this.isLooking = true;
    await this.guard.check();
    const shortage = this.hasPlentyOfRoom() ? undefined : await this.measure().catch(() => undefined);
    // A finished file that only just fitted is kept, so processing is ended only while it still writes.
    const isWriting = this.isRecording || this.stage === 'downloading' || this.growth > 0;
    const mustEnd = shortage && isWriting && !this.isOver && !(await this.takeFromTrash(shortage));
    this.isLooking = false;
    if (!mustEnd || this.isOver) return;
    if (this.isRecording) this.stop.abort();
    else {
      this.shortage ??= shortage;
      this.end.abort('cancel');
    }
  }

  /** The trash is not emptied in vain for a video that is known not to fit even then. */
  private takeFromTrash({ needed, isAnnounced, room }: Shortage): Promise<boolean> {
    return this.guard.makeRoom(roomFor(needed) - room, { onlyIfEnough: isAnnounced });
  }

  /** Under a quota the file system still reports free space, so a failed write counts as none. */
  private async shortageOnFullDisk(): Promise<Shortage | undefined> {
    const problem = await this.guard.diagnose();
    return this.measure(problem?.kind === 'disk_full' ? 0 : undefined);
  }

  private async measure(knownFree?: number): Promise<Shortage | undefined> {
    // Free space is read first. Bytes that arrive meanwhile then count as room, and never against the download.
    const free = knownFree ?? this.guard.freeBytes() ?? Infinity;
    const own = await bytesIn(this.paths.folder);
    const room = free + own;
    this.growth = Math.max(own - (this.lastOwn ?? own), 0);
    this.lastOwn = own;
    // With no known end, what would arrive before the download can be ended has to fit too.
    const underWay = this.announced > 0 ? 0 : Math.min(this.growth * 3, room / 10);
    const needed = Math.max(own + underWay, this.announced);
    return roomFor(needed) <= room ? undefined : { needed, room, isAnnounced: this.announced > own };
  }

  private describe({ needed, isAnnounced, room }: Shortage): Failure {
    const size = isAnnounced ? formatBytes(needed) : `more than ${formatBytes(Math.min(needed, room))}`;
    return {
      class: 'no_room',
      message: `It needs ${size}, and ${this.paths.downloadDir} has ${formatBytes(room)} free`,
    };
  }
}
