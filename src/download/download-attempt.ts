import { join } from 'node:path';
import type { Attempt } from '../attempt/attempt.ts';
import type { Hooks } from '../attempt/executor.ts';
import { bareOutcome, type Failure, failed, type Outcome, type Result } from '../attempt/outcome.ts';
import { isInside } from '../storage/paths.ts';
import { lstatOf, removeAll } from '../utils/disk/disk.ts';
import { applyNamingChoices } from './files/naming/choices.ts';
import { checkChosenFolder } from './files/naming/chosen-folder.ts';
import { readPlan } from './files/placing/publish.ts';
import { finishLeftover, type PlacingSettings, publishRecording } from './files/recovery/leftovers.ts';
import { noteCancel } from './files/recovery/recording-note.ts';
import { stagingFolder } from './files/staging.ts';
import { RECORDING_STOPPED, SpaceWatch } from './files/storage/space-watch.ts';
import { blameStorage, hitSizeLimit, resultOfError, tripGuard } from './files/storage/storage-failures.ts';
import type { StorageGuard } from './files/storage/storage-guard.ts';

type RunPipeline = (attempt: Attempt, hooks: Hooks, folder: string) => Promise<Outcome>;

/** All that one attempt to download does with the disk, before, during and after its pipeline. */
export class DownloadAttempt {
  private readonly attempt: Attempt;
  private readonly staging: string;
  private readonly folder: string;
  private readonly space: SpaceWatch;

  constructor(
    given: Attempt,
    private readonly hooks: Hooks,
    private readonly settings: PlacingSettings,
    private readonly guard: StorageGuard,
  ) {
    this.attempt = applyNamingChoices(given);
    this.staging = stagingFolder(settings.DOWNLOAD_DIR, given.key);
    this.folder = join(this.staging, settings.WORKER_NAME);
    const paths = { downloadDir: settings.DOWNLOAD_DIR, staging: this.staging, folder: this.folder };
    this.space = new SpaceWatch(hooks, guard, paths, !!given.mode.clip);
  }

  async run(runPipeline: RunPipeline): Promise<Outcome> {
    const { attempt, guard, hooks } = this;
    // The executor's capacity came from an earlier check, and the disk may have been unmounted since.
    if (await guard.check()) return this.bare({ kind: 'interrupted' });
    const outcome = await this.resumeOrRun(runPipeline).catch((error) => this.outcomeOfError(error, hooks));
    const isCancelled = outcome.kind === 'interrupted' && hooks.signal.reason === 'cancel';
    if (isCancelled) await noteCancel(this.folder);
    else if (outcome.kind === 'failed' || outcome.kind === 'interrupted')
      outcome.hasUnplacedFile = await this.isVerified();
    if (outcome.kind === 'failed') {
      const failure = await this.explain(outcome.failure, outcome.log, !!outcome.hasUnplacedFile);
      if (!failure) return { ...this.bare({ kind: 'interrupted' }), hasUnplacedFile: outcome.hasUnplacedFile };
      outcome.failure = failure;
      tripGuard(outcome.failure, guard);
    }
    if (outcome.kind === 'files') {
      guard.noteSuccess();
      outcome.title = attempt.mode.name ?? outcome.title;
      if (this.space.stoppedRecording) outcome.warnings.push(RECORDING_STOPPED);
    }
    return outcome;
  }

  private async resumeOrRun(runPipeline: RunPipeline): Promise<Outcome> {
    const { attempt, folder, hooks, settings, space } = this;
    const leftover = await finishLeftover(attempt, hooks, settings);
    if (leftover) return this.bare(leftover);
    const failure =
      (await this.checkOldFile()) ??
      (await checkChosenFolder(attempt, settings.DOWNLOAD_DIR)) ??
      (await space.earlierFailure());
    if (failure) return this.bare({ kind: 'failed', failure });

    const outcome = await space
      .during(() => runPipeline(attempt, space.hooks, folder))
      .catch((error) => this.outcomeOfError(error, space.hooks));
    const endedForSpace = outcome.kind === 'interrupted' && space.endedDownload && !hooks.signal.aborted;
    if (endedForSpace) return { ...outcome, ...failed('disk_full', `${settings.DOWNLOAD_DIR} has no room left`) };
    const mayHaveBrokenOff = outcome.kind === 'failed' && !(await this.isVerified());
    const salvaged = mayHaveBrokenOff ? await publishRecording(folder, attempt, hooks, settings) : undefined;
    return { ...outcome, ...salvaged };
  }

  /** A worker with a disk of its own cannot put an upgrade beside the file that it is to replace. */
  private async checkOldFile(): Promise<Failure | undefined> {
    const { upgrade } = this.attempt;
    const { DOWNLOAD_DIR, WORKER_NAME } = this.settings;
    if (!upgrade) return undefined;
    const stats = isInside(DOWNLOAD_DIR, upgrade.path) ? await lstatOf(upgrade.path) : undefined;
    const isInSight = !!stats && [0, stats.size].includes(upgrade.bytes);
    return isInSight ? undefined : { class: 'unknown', message: `${WORKER_NAME} does not see ${upgrade.path}` };
  }

  /**
   * Tells a fault of the disk from one of the video, and removes a download that the disk cannot hold.
   * Undefined when the trash has made room for another attempt.
   */
  private async explain(failure: Failure, log: string, isVerified: boolean): Promise<Failure | undefined> {
    if (!isVerified && (await hitSizeLimit(failure, log, this.folder))) {
      await removeAll(this.folder);
      return { class: 'too_large', message: `${this.settings.DOWNLOAD_DIR} takes no file of this size (EFBIG)` };
    }
    const blamed = await blameStorage(failure, this.guard, isVerified);
    if (blamed.class === 'disk_full' && (await this.space.makeRoomAfterFullDisk())) return undefined;
    const mayNeedMoreRoom = blamed.class === 'disk_full' && !isVerified;
    return (mayNeedMoreRoom ? await this.space.giveSpaceBack() : undefined) ?? blamed;
  }

  /** Undefined when staging cannot be read. */
  private isVerified(): Promise<boolean | undefined> {
    return readPlan(this.staging).then(Boolean, () => undefined);
  }

  private outcomeOfError(error: unknown, { signal }: Hooks): Outcome {
    return this.bare(resultOfError(error, signal, this.settings.DOWNLOAD_DIR));
  }

  private bare(result: Result): Outcome {
    return bareOutcome(result, this.settings.WORKER_NAME);
  }
}
