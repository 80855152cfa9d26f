import type { Attempt } from '../../attempt/attempt.ts';
import type { Hooks } from '../../attempt/executor.ts';
import type { FailureClass } from '../../attempt/failure-classes.ts';
import { bareOutcome, type Failure, type Outcome } from '../../attempt/outcome.ts';
import type { Route } from '../../attempt/route.ts';
import { aborted } from '../../utils/time.ts';
import type { ImpersonationBuild } from '../ytdlp/install/impersonation-build.ts';
import { RoutedDownload, type RouteSettings } from './routed-download.ts';

// How yt-dlp says that it would have passed for a browser if it had curl_cffi.
const SIGNS = [
  'no impersonate target is available',
  'none of these impersonate targets are available',
  'Impersonate target .* is not available',
  'required impersonation dependency',
];
const SIGN_IN_ERROR = new RegExp(`^(?:ERROR|yt_dlp\\.[\\w.]+):.*(?:${SIGNS.join('|')})`, 'm');
const SIGN_IN_WARNING = new RegExp(`^WARNING:.*(?:${SIGNS.join('|')})`, 'm');

/** What a site's refusal of a client can look like, beside a demand to log in. */
const REFUSALS: FailureClass[] = ['unknown', 'network', 'rate_limited', 'bot_check'];

// The generic extractor uses curl_cffi only when told to.
const IMPERSONATE_ON_ANY_PAGE = ['--extractor-args', 'generic:impersonate'];

const PROGRESS_EVERY_MS = 500;

type Parts = ConstructorParameters<typeof RoutedDownload>[1] & { impersonation: ImpersonationBuild };

/** Runs an attempt with the usual yt-dlp, or with the slower build that has curl_cffi where the site needs that. */
export class ImpersonatingDownload {
  private readonly usual: RoutedDownload;
  private readonly impersonating: RoutedDownload;
  private readonly build: ImpersonationBuild;

  constructor(
    private readonly settings: RouteSettings,
    parts: Parts,
  ) {
    this.build = parts.impersonation;
    this.usual = new RoutedDownload(settings, parts);
    this.impersonating = new RoutedDownload(withImpersonation(settings), { ...parts, ytdlp: this.build.ytdlp });
  }

  async run(attempt: Attempt, hooks: Hooks, route: Route, folder: string): Promise<Outcome> {
    const isKnownToNeedIt = this.build.isNeededBy(attempt.site);
    const first = isKnownToNeedIt ? undefined : await this.usual.run(attempt, hooks, route, folder);
    if (first && !mayLackCurlCffi(first)) return first;

    const obstacle = await this.prepareBuild(hooks);
    if (hooks.signal.aborted) return bareOutcome({ kind: 'interrupted' }, this.settings.WORKER_NAME);
    if (obstacle) return nameCurlCffi(first ?? (await this.usual.run(attempt, hooks, route, folder)), obstacle);

    const outcome = await this.impersonating.run(attempt, hooks, route, folder);
    const hasHelped = outcome.kind !== 'failed' && outcome.kind !== 'interrupted';
    if (hasHelped && !isKnownToNeedIt) this.build.rememberSite(attempt.site);
    return outcome;
  }

  /** The fetch is shared by all attempts, so one that is ended only stops waiting for it. */
  private async prepareBuild(hooks: Hooks): Promise<string | undefined> {
    let reportedAt = 0;
    const report = (bytes: number, total: number | undefined): void => {
      if (hooks.signal.aborted || Date.now() - reportedAt < PROGRESS_EVERY_MS) return;
      reportedAt = Date.now();
      hooks.onProgress({ stage: 'starting', worker: this.settings.WORKER_NAME, bytes, total });
    };
    return Promise.race([this.build.prepare(report), aborted(hooks.signal).then(() => undefined)]);
  }
}

export const withImpersonation = (settings: RouteSettings): RouteSettings => ({
  ...settings,
  YTDLP_ARGS: [...IMPERSONATE_ON_ANY_PAGE, ...settings.YTDLP_ARGS],
});

/** Many extractors warn about curl_cffi and then do without it, so a warning counts only beside a refusal. */
export function mayLackCurlCffi(outcome: Outcome): boolean {
  if (outcome.kind !== 'failed') return false;
  const { failure, log } = outcome;
  const wasRefused = REFUSALS.includes(failure.class) || !!failure.blamesAccount;
  return SIGN_IN_ERROR.test(log) || (wasRefused && SIGN_IN_WARNING.test(log));
}

/** Adds the missing library and its remedy to a failure that it may have caused. */
export function nameCurlCffi(outcome: Outcome, obstacle: string): Outcome {
  if (outcome.kind !== 'failed' || !mayLackCurlCffi(outcome)) return outcome;
  const failure: Failure = SIGN_IN_ERROR.test(outcome.log)
    ? { class: 'missing_tool', message: `yt-dlp needs curl_cffi for this site, but ${obstacle}` }
    : {
        ...outcome.failure,
        message: `${outcome.failure.message.replace(/\.$/, '')}. yt-dlp may need curl_cffi for this site, but ${obstacle}`,
      };
  return { ...outcome, failure };
}
