import type { Attempt } from '../../attempt/attempt.ts';
import type { Hooks } from '../../attempt/executor.ts';
import type { Outcome, Result } from '../../attempt/outcome.ts';
import { failed } from '../../attempt/outcome.ts';
import type { Route } from '../../attempt/route.ts';
import { removeTree } from '../../utils/files.ts';
import { findProgram } from '../../utils/processes.ts';
import { redact } from '../../utils/redact.ts';
import { type BasicAuth, basicAuthOf } from '../credentials/basic-auth.ts';
import type { Credentials } from '../credentials/credentials.ts';
import type { Jar } from '../credentials/jar.ts';
import { borrowJar } from '../credentials/jar.ts';
import { onlyYtdlpCanUse, probeProxy, proxyEnvironment } from '../credentials/proxy.ts';
import { prepareWorkFolder } from '../files/work-folder.ts';
import type { Setup } from '../ytdlp/arguments.ts';
import type { UserArguments } from '../ytdlp/user-arguments.ts';
import { separateSecrets } from '../ytdlp/user-arguments.ts';
import type { Ytdlp } from '../ytdlp/ytdlp.ts';
import { extraToDrop, onlyCoverFailed } from './extras.ts';
import { resultOfRun } from './run-result.ts';
import type { RunContext } from './watched-run.ts';
import { WatchedRun } from './watched-run.ts';

// Before this release, yt-dlp put cookies on aria2c's command line.
const PRIVATE_ARIA2C_COOKIES = '2023.07.06';

export interface RouteSettings {
  DOWNLOAD_DIR: string;
  USE_ARIA2C: boolean;
  WORKER_NAME: string;
  YTDLP_ARGS: string[];
}

/** Runs yt-dlp for an attempt with the account and proxy of its route, and keeps their secrets out of the outcome. */
export class RoutedDownload {
  private readonly user: UserArguments;

  constructor(
    private readonly settings: RouteSettings,
    private readonly parts: { ytdlp: Ytdlp; credentials: Credentials; scratch: string },
  ) {
    this.user = separateSecrets(settings.YTDLP_ARGS, parts.scratch);
  }

  async run(attempt: Attempt, hooks: Hooks, route: Route, folder: string): Promise<Outcome> {
    const auth = basicAuthOf(attempt);
    const outcome = await this.runOnRoute(auth?.attempt ?? attempt, hooks, route, folder, auth);
    return auth?.passOn(outcome) ?? outcome;
  }

  private async runOnRoute(
    attempt: Attempt,
    hooks: Hooks,
    route: Route,
    folder: string,
    auth: BasicAuth | undefined,
  ): Promise<Outcome> {
    const { credentials, scratch, ytdlp } = this.parts;
    const { DOWNLOAD_DIR, WORKER_NAME: worker } = this.settings;
    const proxy = route.proxy ? credentials.proxies.get(route.proxy) : this.user.proxy;
    if (route.proxy && !proxy) throw new Error(`The proxy ${route.proxy} is not configured on ${worker}`);
    const cookieFile = credentials.cookieFile(route, attempt.site);
    const jar = cookieFile ? borrowJar(cookieFile, scratch) : undefined;
    try {
      const usual = await this.setUp(attempt, route, proxy, jar);
      const setup = auth?.adjust(usual, (await ytdlp.describe()).version) ?? usual;
      const context: RunContext = {
        ytdlp,
        worker,
        folder,
        setup,
        env: { ...proxyEnvironment(proxy), ...auth?.env },
        account: route.account ?? '',
      };
      hooks.onProgress({ stage: 'starting', worker, bytes: 0 });
      const runs = await runDroppingFailedExtras(attempt, hooks, context);
      const result = await blameProxy(
        await resultOfRun(attempt, hooks, runs[0], context, DOWNLOAD_DIR),
        route.proxy && proxy,
      );

      const lines = runs
        .toReversed()
        .flatMap((run) => [...run.output.lines, `yt-dlp exit code: ${run.exitCode ?? 'none, it was killed'}`]);
      const secrets = [...(jar?.secrets() ?? []), ...(auth?.secrets ?? [])];
      if (result.kind === 'failed') result.failure.message = redact(result.failure.message, secrets);
      const staleCookies = runs[0].output.warnings.some((warning) => /cookies are no longer valid/.test(warning));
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
}

/** Runs yt-dlp, and again without each extra that fails. The last run comes first. */
async function runDroppingFailedExtras(
  attempt: Attempt,
  hooks: Hooks,
  context: RunContext,
  keepMedia = false,
): Promise<[WatchedRun, ...WatchedRun[]]> {
  const { folder, setup } = context;
  if (!keepMedia) await prepareWorkFolder(folder, setup.aria2c ? 'aria2c' : 'native');
  const run = new WatchedRun(attempt, hooks, context);
  await run.run();
  const extra = extraToDrop(attempt, run, setup.dropped);
  if (!extra) return [run];
  setup.dropped.add(extra);
  return [...(await runDroppingFailedExtras(attempt, hooks, context, onlyCoverFailed(run))), run];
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
