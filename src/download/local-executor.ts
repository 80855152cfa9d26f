import { join } from 'node:path';
import type { Attempt } from '../attempt/attempt.ts';
import type { Executor, Hooks } from '../attempt/executor.ts';
import { bareOutcome, type Outcome, type Result } from '../attempt/outcome.ts';
import { KeyedMutex } from '../utils/async/keyed-mutex.ts';
import { aborted, sleep } from '../utils/time.ts';
import type { BrokenSites } from './broken-sites/broken-sites.ts';
import type { Credentials } from './credentials/credentials.ts';
import { DownloadAttempt } from './download-attempt.ts';
import { withCurrentAddress } from './feeds/lapsed-address.ts';
import { type PlacingSettings, rescueRecording } from './files/recovery/leftovers.ts';
import { discardStaging, stagingFolder, staleStaging } from './files/staging.ts';
import { resultOfError } from './files/storage/storage-failures.ts';
import type { StorageGuard } from './files/storage/storage-guard.ts';
import { ImpersonatingDownload } from './routing/impersonation.ts';
import type { RouteSettings } from './routing/routed-download.ts';
import { runExecCommands } from './run/exec-commands.ts';
import type { ImpersonationBuild } from './ytdlp/install/impersonation-build.ts';
import { UserArguments } from './ytdlp/user-arguments.ts';
import type { Ytdlp } from './ytdlp/ytdlp.ts';

interface LocalSettings extends RouteSettings, PlacingSettings {
  MAX_CONCURRENT: number;
}

export interface LocalTools {
  ytdlp: Ytdlp;
  impersonation: ImpersonationBuild;
  brokenSites: BrokenSites;
  credentials: Credentials;
  guard: StorageGuard;
  scratch: string;
}

/** Runs attempts on this machine. */
export class LocalExecutor implements Executor {
  readonly remote = false;
  private readonly download: ImpersonatingDownload;
  /** By staging key: work that still uses a staging folder, which the task's next attempt has to wait for. */
  private readonly busyFolders = new KeyedMutex();
  private readonly execCommands: string[];
  private isSweeping = false;

  constructor(
    private readonly settings: LocalSettings,
    private readonly parts: LocalTools,
  ) {
    this.download = new ImpersonatingDownload(settings, parts);
    this.execCommands = new UserArguments(settings.YTDLP_ARGS, parts.scratch).commands;
  }

  capacity(): number {
    return this.parts.guard.problem() ? 0 : this.settings.MAX_CONCURRENT;
  }

  async run(attempt: Attempt, hooks: Hooks): Promise<Outcome> {
    const outcome = this.start(attempt, hooks).catch((error) => this.outcomeOfError(error, hooks));
    // A call on a hung disk cannot be cancelled, so an attempt that was told to end is left behind.
    const leftBehind = aborted(hooks.signal).then(() => this.unlessHung(outcome));
    return (await Promise.race([outcome, leftBehind])) ?? this.bare({ kind: 'interrupted' });
  }

  async release({ key }: Pick<Attempt, 'key'>, ended: boolean): Promise<void> {
    if (ended) await this.unlessHung(this.discard(key));
  }

  async sweep(prefix: string, isNeeded: (key: string) => boolean): Promise<void> {
    if (this.isSweeping) return;
    this.isSweeping = true;
    try {
      const isInUse = (key: string): boolean => this.busyFolders.has(key) || isNeeded(key);
      for await (const key of staleStaging(this.settings.DOWNLOAD_DIR, prefix, isInUse)) await this.discard(key);
    } finally {
      this.isSweeping = false;
    }
  }

  onCapacity(listener: () => void): void {
    this.parts.guard.onChange(listener);
  }

  close(): Promise<void> {
    return this.parts.ytdlp.close();
  }

  private start(attempt: Attempt, hooks: Hooks): Promise<Outcome> {
    const { guard, scratch } = this.parts;
    // A lookup keeps no files, so it does not use the download disk.
    if (attempt.job !== 'download') return this.runOnRoute(attempt, hooks, join(scratch, attempt.key));
    return this.busyFolders.run(attempt.key, async () => {
      const download = new DownloadAttempt(attempt, hooks, this.settings, guard);
      const outcome = await download.run((...run) => this.runOnRoute(...run));
      const folder = join(stagingFolder(this.settings.DOWNLOAD_DIR, attempt.key), this.settings.WORKER_NAME);
      return runExecCommands(this.execCommands, outcome, folder, hooks.signal);
    });
  }

  private async runOnRoute(attempt: Attempt, hooks: Hooks, folder: string): Promise<Outcome> {
    const route = await hooks.route(this.parts.credentials.summary());
    if (!route) return this.bare({ kind: 'unrouted' });
    // The folder of a listing is removed afterwards, so a download's feed is not listed in its staging folder.
    const folderFor = ({ job, key }: Attempt): string => (job === attempt.job ? folder : join(this.parts.scratch, key));
    return withCurrentAddress(attempt, (next) =>
      this.parts.brokenSites.watch(next, () => this.download.run(next, hooks, route, folderFor(next))),
    );
  }

  /** A recording that nobody has saved goes into view first. If that fails, the folder stays for the next sweep. */
  private discard(key: string): Promise<void> {
    return this.busyFolders
      .run(key, async () => {
        if (await rescueRecording(key, this.settings)) await discardStaging(this.settings.DOWNLOAD_DIR, key);
      })
      .catch(() => {});
  }

  /** Waits for the work, but not for a disk that hangs. */
  private async unlessHung<T>(work: Promise<T>): Promise<T | undefined> {
    const done = new AbortController();
    const hung = async (): Promise<undefined> => {
      do await sleep(1, done.signal);
      while (!done.signal.aborted && this.parts.guard.problem()?.kind !== 'hung');
    };
    return Promise.race([work, hung()]).finally(() => done.abort());
  }

  private outcomeOfError(error: unknown, { signal }: Hooks): Outcome {
    return this.bare(resultOfError(error, signal, this.settings.DOWNLOAD_DIR));
  }

  private bare(result: Result): Outcome {
    return bareOutcome(result, this.settings.WORKER_NAME);
  }
}
