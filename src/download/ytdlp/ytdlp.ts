import { realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describeOffParts, type OffPart } from '../../attempt/plugin-parts.ts';
import type { ErrorKind } from '../../utils/errors.ts';
import { messageOf, UserError } from '../../utils/errors.ts';
import type { Logger } from '../../utils/logger.ts';
import { findProgram } from '../../utils/processes.ts';
import { systemClock } from '../../utils/time.ts';
import { readBuildNote } from './install/build-note.ts';
import { packagedDeno, pathWithDeno } from './install/deno.ts';
import { unpackedProgram } from './install/unpack.ts';
import { parsePluginReport, pluginEnvironment, WITHOUT_OPTIONAL_PARTS } from './plugin.ts';
import { pluginNotLoaded, probeRequest } from './plugin-probe.ts';
import { startForkServerEarly } from './runners/fork-server.ts';
import { PlainRunner } from './runners/plain.ts';
import { type Runner, RunnerUnavailable, type RunRequest } from './runners/runner.ts';
import { WarmRunner } from './runners/warm.ts';

const RETRY_WARM_MS = 600_000;
const STALE_DAYS = 90;

export interface YtdlpSettings {
  YTDLP_PATH?: string;
  YTDLP_RUNNER: Runner['kind'];
  YTDLP_IDLE_SECONDS: number;
  DATA_DIR: string;
}

export const managedFolder = (dataDir: string): string => join(dataDir, 'yt-dlp');

/** YTDLP_PATH, else the managed copy, else the one on PATH. */
export function locateYtdlp({
  YTDLP_PATH,
  DATA_DIR,
}: Pick<YtdlpSettings, 'YTDLP_PATH' | 'DATA_DIR'>): string | undefined {
  if (YTDLP_PATH) return findProgram(YTDLP_PATH);
  const managed = findProgram(join(managedFolder(DATA_DIR), 'current', 'yt-dlp'));
  if (!managed) return findProgram('yt-dlp');
  // Resolved, so that a host keeps reading the release it started with when the link is switched.
  const build = realpathSync(managed);
  return unpackedProgram(build) ?? build;
}

/** For a command that is about to download. It reads the raw environment, since checking the settings takes a while. */
export function warmUpEarly({ YTDLP_PATH, YTDLP_RUNNER, DATA_DIR }: NodeJS.ProcessEnv): void {
  const program = locateYtdlp({ YTDLP_PATH, DATA_DIR: DATA_DIR || 'data' });
  if (program && YTDLP_RUNNER?.toLowerCase() !== 'plain') startForkServerEarly(program);
}

export const missingYtdlp = ({ YTDLP_PATH }: Pick<YtdlpSettings, 'YTDLP_PATH'>, kind?: ErrorKind): UserError =>
  new UserError(
    YTDLP_PATH
      ? `YTDLP_PATH must name an executable file, got '${YTDLP_PATH}'.`
      : 'yt-dlp is not installed. Run: autodl update',
    kind,
  );

export function ageInDays(version: string, now = systemClock()): number {
  const [year = 0, month = 1, day = 1] = version.split('.').map(Number);
  return Math.floor((now * 1000 - Date.UTC(year, month - 1, day)) / 86_400_000);
}

export const isStale = (version: string, now = systemClock()): boolean =>
  version !== '' && ageInDays(version, now) > STALE_DAYS;

/** Changes whenever the program's file is replaced or edited. */
export function stampOf(program: string): string {
  const { ino, ctimeMs } = statSync(program);
  return `${program} ${ino} ${ctimeMs}`;
}

/** A build may have passed its self-test only without them. autodl's own environment wins, as in a self-test. */
export const hasOptionalParts = (program: string): boolean =>
  process.env.AUTODL_OPTIONAL_PARTS
    ? process.env.AUTODL_OPTIONAL_PARTS !== 'off'
    : !readBuildNote(program).verdict?.withoutOptionalParts;

/** One file of yt-dlp, and what is known of it. */
interface Build {
  program: string;
  stamp: string;
  warm: Runner;
  plain: Runner;
  warmFailedAt: number;
  offParts?: OffPart[];
  probing?: Promise<unknown>;
}

/** The current yt-dlp, behind the fastest runner that works for it. A changed file is picked up between runs. */
export class Ytdlp {
  /** Why the warm runner could not be used. */
  whyPlain: string | undefined;
  private readonly deno = packagedDeno();
  private current: Build | undefined;

  constructor(
    private readonly settings: YtdlpSettings,
    private readonly log: Logger,
  ) {}

  run(request: RunRequest): Promise<number | undefined> {
    const env = { PATH: pathWithDeno(process.env.PATH ?? '', this.deno), ...pluginEnvironment(), ...request.env };
    return this.withRunner(async (runner, build) => {
      const parts = hasOptionalParts(build.program) ? {} : WITHOUT_OPTIONAL_PARTS;
      let hasReported = false;
      const onLine = (line: string): void => {
        const report = hasReported ? undefined : parsePluginReport(line);
        if (report?.kind === 'parts') {
          hasReported = true;
          this.noteOffParts(build, report.off);
        }
        request.onLine(line);
      };
      const code = await runner.run({ ...request, env: { ...parts, ...env }, onLine });
      // A run that was killed, or whose options were refused, may have ended before plugins load.
      if (!hasReported && (code === 0 || code === 1)) this.noteOffParts(build, pluginNotLoaded());
      return code;
    });
  }

  /** The parts of the plugin that were off in the latest run. Before the first, a run is made to find out. */
  async offParts(): Promise<OffPart[]> {
    const build = this.refresh();
    if (!build.offParts) {
      build.probing ??= this.describe().then(({ version }) => this.run(probeRequest(version)));
      await build.probing;
    }
    return build.offParts ?? pluginNotLoaded();
  }

  describe(): Promise<{ version: string; runner: Runner['kind'] }> {
    return this.withRunner(async (runner) => ({ version: await runner.version(), runner: runner.kind }));
  }

  /** This Node, for solving YouTube's challenges, where both it and yt-dlp are new enough. */
  async jsRuntime(nodeVersion = process.versions.node): Promise<string | undefined> {
    return Number.parseInt(nodeVersion, 10) >= 22 && (await this.describe()).version >= '2025.11.12'
      ? process.execPath
      : undefined;
  }

  async close(): Promise<void> {
    await this.current?.warm.retire();
  }

  private noteOffParts(build: Build, parts: OffPart[]): void {
    const isNews = JSON.stringify(parts) !== JSON.stringify(build.offParts);
    build.offParts = parts;
    if (isNews) for (const text of describeOffParts(parts)) this.log.warn(text);
  }

  private async withRunner<T>(work: (runner: Runner, build: Build) => Promise<T>): Promise<T> {
    const current = this.refresh();
    if (this.settings.YTDLP_RUNNER === 'plain' || Date.now() - current.warmFailedAt < RETRY_WARM_MS)
      return work(current.plain, current);
    try {
      return await work(current.warm, current);
    } catch (error) {
      if (!(error instanceof RunnerUnavailable)) throw error;
      if (current.warmFailedAt === 0)
        this.log.warn(`Using the plain runner, which starts yt-dlp anew for each link: ${messageOf(error)}`);
      current.warmFailedAt = Date.now();
      this.whyPlain = messageOf(error);
      return work(current.plain, current);
    }
  }

  private refresh(): Build {
    const program = locateYtdlp(this.settings);
    if (!program) throw missingYtdlp(this.settings);
    const stamp = stampOf(program);
    if (this.current?.stamp !== stamp) {
      void this.current?.warm.retire();
      this.current = {
        program,
        stamp,
        warm: new WarmRunner(program, this.settings.YTDLP_IDLE_SECONDS),
        plain: new PlainRunner(program),
        warmFailedAt: 0,
      };
    }
    return this.current;
  }
}
