import { join } from 'node:path';
import type { Attempt } from '../attempt/attempt.ts';
import type { Executor, Hooks } from '../attempt/executor.ts';
import { FAILURES } from '../attempt/failure-classes.ts';
import { bareOutcome, type Failure, failed, type Outcome, type Result } from '../attempt/outcome.ts';
import { codeOf, messageOf } from '../utils/errors.ts';
import { redact } from '../utils/redact.ts';
import type { Credentials } from './credentials/credentials.ts';
import { confirmAndPublish, publishFiles, readPlan } from './files/publish.ts';
import { salvageRecording } from './files/salvage.ts';
import { discardStaging, stagingFolder, sweepStaging, untilDiscarded } from './files/staging.ts';
import { isFullDisk, type StorageGuard } from './files/storage-guard.ts';
import { ImpersonatingDownload } from './run/impersonation.ts';
import type { RouteSettings } from './run/routed-download.ts';
import type { ImpersonationBuild } from './ytdlp/install/impersonation-build.ts';
import type { Ytdlp } from './ytdlp/ytdlp.ts';

export interface LocalSettings extends RouteSettings {
  MAX_CONCURRENT: number;
}

export interface LocalTools {
  ytdlp: Ytdlp;
  impersonation: ImpersonationBuild;
  credentials: Credentials;
  guard: StorageGuard;
  scratch: string;
}

/** Runs attempts on this machine. */
export class LocalExecutor implements Executor {
  readonly remote = false;
  private readonly download: ImpersonatingDownload;

  constructor(
    private readonly settings: LocalSettings,
    private readonly parts: LocalTools,
  ) {
    this.download = new ImpersonatingDownload(settings, parts);
  }

  capacity(): number {
    return this.parts.guard.problem() ? 0 : this.settings.MAX_CONCURRENT;
  }

  async run(attempt: Attempt, hooks: Hooks): Promise<Outcome> {
    const { DOWNLOAD_DIR, WORKER_NAME } = this.settings;
    let outcome: Outcome;
    try {
      await untilDiscarded(DOWNLOAD_DIR, attempt.key);
      const leftover = await this.finishLeftover(attempt, hooks);
      const route = leftover ? null : await hooks.route(this.parts.credentials.summary());
      outcome = route
        ? await this.download.run(attempt, hooks, route, this.workFolder(attempt))
        : bareOutcome(leftover ?? { kind: 'unrouted' }, WORKER_NAME);
      const salvaged = outcome.kind === 'failed' ? await this.salvage(attempt, hooks) : undefined;
      if (salvaged) outcome = { ...outcome, ...salvaged };
    } catch (error) {
      outcome = bareOutcome(
        hooks.signal.aborted ? { kind: 'interrupted' } : failed(classOfError(error), redact(messageOf(error))),
        WORKER_NAME,
      );
    }
    if (outcome.kind === 'failed') outcome.failure = this.blameStorage(outcome.failure);
    if (outcome.kind === 'files') this.parts.guard.noteSuccess();
    return outcome;
  }

  async release({ key }: Pick<Attempt, 'key'>, ended: boolean): Promise<void> {
    if (ended) await discardStaging(this.settings.DOWNLOAD_DIR, key);
  }

  sweep(prefix: string, isNeeded: (key: string) => boolean): Promise<void> {
    return sweepStaging(this.settings.DOWNLOAD_DIR, prefix, isNeeded);
  }

  /** No event announces freed space; the dispatcher's periodic check finds it. */
  onCapacity(): void {}

  close(): Promise<void> {
    return this.parts.ytdlp.close();
  }

  /** What an attempt before a crash had finished, or recorded, needs no network. */
  private async finishLeftover(attempt: Attempt, hooks: Hooks): Promise<Result | undefined> {
    const { DOWNLOAD_DIR } = this.settings;
    const plan = readPlan(stagingFolder(DOWNLOAD_DIR, attempt.key));
    return plan ? publishFiles(plan, DOWNLOAD_DIR, attempt) : this.salvage(attempt, hooks);
  }

  private async salvage(attempt: Attempt, hooks: Hooks): Promise<Result | undefined> {
    const plan = await salvageRecording(attempt, this.workFolder(attempt), hooks.signal);
    return plan && confirmAndPublish(plan, attempt, hooks, this.settings.DOWNLOAD_DIR);
  }

  /** A lookup keeps no files, so it does not use the download disk. */
  private workFolder({ job, key }: Attempt): string {
    const { DOWNLOAD_DIR, WORKER_NAME } = this.settings;
    return job === 'download' ? join(stagingFolder(DOWNLOAD_DIR, key), WORKER_NAME) : join(this.parts.scratch, key);
  }

  /** ffmpeg and aria2c report a full or vanished disk in words of their own, so the disk itself is asked. */
  private blameStorage(failure: Failure): Failure {
    const { guard } = this.parts;
    const vague = ['unknown', 'postprocess', 'corrupt'].includes(failure.class);
    const blamed = (vague && guard.diagnose()) || failure.class;
    if (blamed === 'disk_full' || blamed === 'permission')
      guard.trip({ kind: blamed, message: FAILURES[blamed].cause.toLowerCase() });
    return { ...failure, class: blamed };
  }
}

function classOfError(error: unknown): Failure['class'] {
  if (isFullDisk(error)) return 'disk_full';
  return ['EACCES', 'EPERM', 'EROFS', 'EIO', 'ESTALE', 'ENOTCONN'].includes(codeOf(error)) ? 'permission' : 'unknown';
}
