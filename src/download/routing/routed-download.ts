import type { Attempt } from '../../attempt/attempt.ts';
import type { Hooks } from '../../attempt/executor.ts';
import type { Outcome, Result } from '../../attempt/outcome.ts';
import { failed } from '../../attempt/outcome.ts';
import type { Route } from '../../attempt/route.ts';
import { hideFromMediaServers } from '../../storage/hidden-folders.ts';
import { removeTree } from '../../utils/files.ts';
import { findProgram } from '../../utils/processes.ts';
import { redact } from '../../utils/redact.ts';
import { type BasicAuth, basicAuthOf } from '../credentials/basic-auth.ts';
import type { Credentials } from '../credentials/credentials.ts';
import type { Jar } from '../credentials/jar.ts';
import { borrowJar } from '../credentials/jar.ts';
import { onlyYtdlpCanUse, probeProxy, proxyEnvironment } from '../credentials/proxy.ts';
import { RouteCache } from '../credentials/route-cache.ts';
import { stagingRoot } from '../files/staging.ts';
import { runPipeline } from '../pipeline.ts';
import { execArguments } from '../run/exec-commands.ts';
import type { RunContext } from '../run/watched-run.ts';
import { rateArguments, type TransferSettings, transferEnvironment } from '../transfer/limits.ts';
import type { Setup } from '../ytdlp/arguments.ts';
import { pluginArguments, pluginSettings } from '../ytdlp/plugin.ts';
import { UserArguments } from '../ytdlp/user-arguments.ts';
import type { Ytdlp } from '../ytdlp/ytdlp.ts';

// Before this release, yt-dlp put cookies on aria2c's command line.
const PRIVATE_ARIA2C_COOKIES = '2023.07.06';

export interface RouteSettings extends TransferSettings {
  DOWNLOAD_DIR: string;
  USE_ARIA2C: boolean;
  WORKER_NAME: string;
  YTDLP_ARGS: string[];
}

/** Runs an attempt's pipeline with the account and proxy of its route, and keeps their secrets out of the outcome. */
export class RoutedDownload {
  private readonly user: UserArguments;

  constructor(
    private readonly settings: RouteSettings,
    private readonly parts: { ytdlp: Ytdlp; credentials: Credentials; scratch: string },
  ) {
    this.user = new UserArguments(settings.YTDLP_ARGS, parts.scratch);
  }

  async run(attempt: Attempt, hooks: Hooks, route: Route, folder: string): Promise<Outcome> {
    const auth = basicAuthOf(attempt);
    const outcome = await this.runOnRoute(this.user.applyTo(auth?.attempt ?? attempt), hooks, route, folder, auth);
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
    const cookieFile = credentials.cookieFile(route, attempt.site) ?? this.user.cookieFile;
    const jar = cookieFile ? borrowJar(cookieFile, scratch) : undefined;
    const account = cookieFile && !route.guest ? { name: route.account ?? '', cookieFile } : undefined;
    const cache = new RouteCache(this.settings.DATA_DIR, account, proxy);
    try {
      const setup = await this.setUp(attempt, proxy, jar, !!auth);
      const context: RunContext = {
        ytdlp,
        worker,
        folder,
        setup,
        env: {
          ...proxyEnvironment(proxy),
          ...cache.env,
          ...auth?.env,
          ...transferEnvironment(this.settings, attempt, {
            hasAccount: !!account,
            userSetsFragments: this.user.has('--concurrent-fragments'),
          }),
        },
        account: route.account ?? '',
        log: { lines: [], staleCookies: false },
      };
      if (attempt.options.isTv) await hideFromMediaServers(stagingRoot(DOWNLOAD_DIR));
      hooks.onProgress({ stage: 'starting', worker, bytes: 0 });
      const ended = await runPipeline(attempt, hooks, context, DOWNLOAD_DIR);
      const result = await blameProxy(ended, route.proxy && proxy);

      const { lines, staleCookies } = context.log;
      const secrets = [...(jar?.secrets() ?? []), ...(auth?.secrets ?? [])];
      if (result.kind === 'failed') result.failure.message = redact(result.failure.message, secrets);
      return { ...result, worker, route, staleCookies, log: redact(lines.join('\n'), secrets) };
    } finally {
      cache.whileRefreshing(() => jar?.close());
      if (attempt.job !== 'download') removeTree(folder);
    }
  }

  private async setUp(
    attempt: Attempt,
    proxy: string | undefined,
    jar: Jar | undefined,
    hasPassword: boolean,
  ): Promise<Setup> {
    const { job, mode, options } = attempt;
    const { user } = this;
    const { ytdlp } = this.parts;
    const { version } = await ytdlp.describe();
    const confined = onlyYtdlpCanUse(proxy);
    // aria2c takes a password only on its command line.
    const aria2cShowsSecrets = hasPassword || (!!jar && version < PRIVATE_ARIA2C_COOKIES);
    // aria2c reports a size only when it has finished, which is too late for a limit.
    // It also fills a file out of order, so the partial mode could not keep its beginning.
    const aria2cFits = !confined && !mode.clip && !mode.partial && !aria2cShowsSecrets && !user.has('--max-filesize');
    const extractorArguments = user.extractorArguments({
      youtube: { skip: options.skip },
      // A rough date spares a subscription the extraction of each video that is too old for it.
      youtubetab: { approximate_date: job === 'list' ? ['true'] : [] },
      autodl: pluginSettings(attempt, user.has('--format-sort', '--preset-alias'), user.has('--format')),
    });
    return {
      userArguments: user.args,
      hasUserFilters: user.hasFilters(),
      addedArguments: [
        ...pluginArguments(version),
        ...(user.has('--limit-rate') ? [] : rateArguments(this.settings)),
        ...extractorArguments,
        ...(job === 'download' ? execArguments(user.commands) : []),
      ],
      ffmpegArguments: (isGuarded) => user.ffmpegArguments(isGuarded),
      safety: {
        password: hasPassword,
        secrets: hasPassword || !!jar || user.hasSecrets,
        rateLimit: this.settings.RATE_LIMIT > 0,
      },
      // One more than the cap shows whether the collection was cut.
      playlistItems: user.playlistItems(options.maxEntries + 1),
      cookieFile: jar?.path,
      // aria2c cannot share a rate with other processes.
      aria2c: this.settings.USE_ARIA2C && !this.settings.RATE_LIMIT && aria2cFits && !!findProgram('aria2c'),
      confineFfmpeg: confined,
      // Fetching only the range is ffmpeg's work. It leaves subtitles uncut, and only the plugin hides cookies from it.
      cutLocally: confined || !!jar || !!mode.subs,
      jsRuntime: await ytdlp.jsRuntime(),
      dropped: new Set(),
    };
  }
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
