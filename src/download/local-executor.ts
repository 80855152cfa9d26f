import { join } from 'node:path';
import {
  type Attempt,
  bareOutcome,
  type Executor,
  type Failure,
  failed,
  type Hooks,
  type Outcome,
  type Result,
  type Route,
} from '../attempt/attempt.ts';
import { EXPLANATIONS } from '../attempt/failure-classes.ts';
import { codeOf, messageOf } from '../utils/errors.ts';
import { findProgram, removeTree } from '../utils/files.ts';
import { redact } from '../utils/redact.ts';
import type { Credentials } from './credentials/credentials.ts';
import { borrowJar, type Jar } from './credentials/jar.ts';
import { onlyYtdlpCanUse, probeProxy, proxyEnvironment } from './credentials/proxy.ts';
import { publish, readPlan } from './files/publish.ts';
import { salvageRecording } from './files/salvage.ts';
import { discardStaging, prepareWorkFolder, stagingFolder, sweepStaging, untilDiscarded } from './files/staging.ts';
import { isFullDisk, type StorageGuard } from './files/storage-guard.ts';
import { extraToDrop, onlyCoverFailed } from './run/extras.ts';
import { conclude, handOver } from './run/run-result.ts';
import { type RunContext, WatchedRun } from './run/watched-run.ts';
import type { Setup } from './ytdlp/arguments.ts';
import { separateSecrets, type UserArguments } from './ytdlp/user-arguments.ts';
import type { Ytdlp } from './ytdlp/ytdlp.ts';

// Before this release, yt-dlp put cookies on aria2c's command line.
const PRIVATE_ARIA2C_COOKIES = '2023.07.06';

export interface LocalSettings {
  DOWNLOAD_DIR: string;
  MAX_CONCURRENT: number;
  USE_ARIA2C: boolean;
  WORKER_NAME: string;
  YTDLP_ARGS: string[];
}

export interface LocalParts {
  ytdlp: Ytdlp;
  credentials: Credentials;
  guard: StorageGuard;
  scratch: string;
}

/** Runs attempts on this machine. */
export class LocalExecutor implements Executor {
  readonly remote = false;
  private readonly user: UserArguments;

  constructor(
    private readonly settings: LocalSettings,
    private readonly parts: LocalParts,
  ) {
    this.user = separateSecrets(settings.YTDLP_ARGS, parts.scratch);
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
      const route = leftover ? null : await hooks.route(this.parts.credentials.inventory());
      outcome = route
        ? await this.fetch(attempt, hooks, route)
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

  /** Space comes back without an event; the pool looks again on its own beat. */
  onCapacity(): void {}

  close(): Promise<void> {
    return this.parts.ytdlp.close();
  }

  /** What an attempt before a crash had finished, or recorded, needs no network. */
  private async finishLeftover(attempt: Attempt, hooks: Hooks): Promise<Result | undefined> {
    const { DOWNLOAD_DIR } = this.settings;
    const plan = readPlan(stagingFolder(DOWNLOAD_DIR, attempt.key));
    return plan ? publish(plan, DOWNLOAD_DIR, attempt) : this.salvage(attempt, hooks);
  }

  private async salvage(attempt: Attempt, hooks: Hooks): Promise<Result | undefined> {
    const plan = await salvageRecording(attempt, this.workFolder(attempt), hooks.signal);
    return plan && handOver(plan, attempt, hooks, this.settings.DOWNLOAD_DIR);
  }

  /** A look at a link keeps nothing, so it needs no place on the download disk. */
  private workFolder({ job, key }: Attempt): string {
    const { DOWNLOAD_DIR, WORKER_NAME } = this.settings;
    return job === 'download' ? join(stagingFolder(DOWNLOAD_DIR, key), WORKER_NAME) : join(this.parts.scratch, key);
  }

  private async fetch(attempt: Attempt, hooks: Hooks, route: Route): Promise<Outcome> {
    const { credentials, scratch, ytdlp } = this.parts;
    const { DOWNLOAD_DIR, WORKER_NAME: worker } = this.settings;
    const proxy = route.proxy ? credentials.proxies.get(route.proxy) : this.user.proxy;
    if (route.proxy && !proxy) throw new Error(`The proxy ${route.proxy} is not configured on ${worker}`);
    const folder = this.workFolder(attempt);
    const cookieFile = credentials.cookieFile(route, attempt.site);
    const jar = cookieFile ? borrowJar(cookieFile, scratch) : undefined;
    try {
      const setup = await this.setUp(attempt, route, proxy, jar);
      const context: RunContext = {
        ytdlp,
        worker,
        folder,
        setup,
        env: proxyEnvironment(proxy),
        account: route.account ?? '',
      };
      hooks.onProgress({ stage: 'starting', worker, bytes: 0 });
      const runs = await runShedding(attempt, hooks, context);
      const result = await blameProxy(
        await conclude(attempt, hooks, runs[0], context, DOWNLOAD_DIR),
        route.proxy && proxy,
      );

      const lines = runs
        .toReversed()
        .flatMap((run) => [...run.transcript.lines, `yt-dlp exit code: ${run.exitCode ?? 'none, it was killed'}`]);
      const secrets = jar?.secrets();
      if (result.kind === 'failed') result.failure.message = redact(result.failure.message, secrets);
      const staleCookies = runs[0].transcript.warnings.some((warning) => /cookies are no longer valid/.test(warning));
      return { ...result, worker, route, staleCookies, log: redact(lines.join('\n'), secrets) };
    } finally {
      jar?.close();
      if (attempt.job !== 'download') removeTree(folder);
    }
  }

  private async setUp(
    { mode }: Attempt,
    route: Route,
    proxy: string | undefined,
    jar: Jar | undefined,
  ): Promise<Setup> {
    const { ytdlp } = this.parts;
    const confined = onlyYtdlpCanUse(proxy);
    const wantsAria2c = this.settings.USE_ARIA2C && !confined && !mode.clip && !!findProgram('aria2c');
    return {
      userArguments: this.user.args,
      cookieFile: jar?.path,
      aria2c: wantsAria2c && (!route.account || (await ytdlp.describe()).version >= PRIVATE_ARIA2C_COOKIES),
      confineFfmpeg: confined,
      // Fetching only the range is ffmpeg's work: it would show cookies in the process list, and leave subtitles uncut.
      cutLocally: confined || !!route.account || !!mode.subs,
      jsRuntime: await ytdlp.jsRuntime(),
      dropped: new Set(),
    };
  }

  /** ffmpeg and aria2c report a full or vanished disk in words of their own, so the disk itself is asked. */
  private blameStorage(failure: Failure): Failure {
    const { guard } = this.parts;
    const vague = ['unknown', 'postprocess', 'corrupt'].includes(failure.class);
    const blamed = (vague && guard.diagnose()) || failure.class;
    if (blamed === 'disk_full' || blamed === 'permission') guard.trip(EXPLANATIONS[blamed].cause.toLowerCase());
    return { ...failure, class: blamed };
  }
}

/** Runs yt-dlp, and again without each extra that fails. The last run comes first. */
async function runShedding(
  attempt: Attempt,
  hooks: Hooks,
  context: RunContext,
  keepMedia = false,
): Promise<[WatchedRun, ...WatchedRun[]]> {
  const { folder, setup } = context;
  if (!keepMedia) prepareWorkFolder(folder, setup.aria2c ? 'aria2c' : 'native');
  const run = new WatchedRun(attempt, hooks, context);
  await run.run();
  const extra = extraToDrop(attempt, run, setup.dropped);
  if (!extra) return [run];
  setup.dropped.add(extra);
  return [...(await runShedding(attempt, hooks, context, onlyCoverFailed(run))), run];
}

/** yt-dlp's wording does not tell a dead proxy from a dead site behind it, so the proxy is asked directly. */
async function blameProxy(result: Result, proxy: string | undefined): Promise<Result> {
  if (!proxy || result.kind !== 'failed' || !['network', 'proxy', 'unknown'].includes(result.failure.class))
    return result;
  const problem = await probeProxy(proxy);
  if (problem) return failed('proxy', `It cannot be reached: ${problem}`);
  const siteAtFault = result.failure.class === 'proxy' && !/\b407\b/.test(result.failure.message);
  return siteAtFault ? failed('network', result.failure.message) : result;
}

function classOfError(error: unknown): Failure['class'] {
  if (isFullDisk(error)) return 'disk_full';
  return ['EACCES', 'EPERM', 'EROFS', 'EIO', 'ESTALE', 'ENOTCONN'].includes(codeOf(error)) ? 'permission' : 'unknown';
}
