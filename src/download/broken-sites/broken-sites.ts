import type { Attempt } from '../../attempt/attempt.ts';
import type { Outcome } from '../../attempt/outcome.ts';
import { pointsAtYtdlp } from '../../attempt/ytdlp-faults.ts';
import type { YtdlpReport } from '../../attempt/ytdlp-news.ts';
import { type Clock, systemClock } from '../../utils/time.ts';
import type { ImpersonationBuild } from '../ytdlp/install/impersonation-build.ts';
import { type Installation, type UpdateSettings, usualInstallation } from '../ytdlp/install/installation.ts';
import { addNews } from '../ytdlp/install/news.ts';
import { readInstallState } from '../ytdlp/install/state.ts';
import { PlainRunner } from '../ytdlp/runners/plain.ts';
import { stampOf } from '../ytdlp/ytdlp.ts';
import { BrokenSiteFile, isBroken, type Suspect } from './broken-site-file.ts';

const KEPT_LINKS = 3;
const DAY_SECONDS = 86_400;

/** The result that shows each job to work on a site. */
const PROOF: Record<Attempt['job'], Outcome['kind']> = { download: 'files', list: 'entries', formats: 'formats' };

/** Tells from this machine's attempts which sites its yt-dlp has stopped working on. */
export class BrokenSites {
  readonly file: BrokenSiteFile;
  readonly usual: Installation;

  constructor(
    private readonly settings: UpdateSettings,
    private readonly impersonation: ImpersonationBuild,
    readonly clock: Clock = systemClock,
  ) {
    this.file = new BrokenSiteFile(settings.DATA_DIR, clock);
    this.usual = usualInstallation(settings);
  }

  /** Runs an attempt, and records what it shows. */
  async watch(attempt: Attempt, run: () => Promise<Outcome>): Promise<Outcome> {
    const stamp = this.stampFor(attempt.site);
    const outcome = await run();
    if (outcome.kind === PROOF[attempt.job]) await this.noteSuccess(attempt, stamp);
    if (outcome.kind !== 'failed' || !pointsAtYtdlp(outcome.failure)) return outcome;
    // The attempt began on a build that has been replaced since, and the new one may be the fix.
    if (this.stampFor(attempt.site) !== stamp) return this.watch(attempt, run);
    this.noteFailure(attempt, outcome, stamp);
    return outcome;
  }

  all(): Suspect[] {
    return this.file.all().filter(isBroken);
  }

  report(): YtdlpReport {
    const { news = [] } = readInstallState(this.settings.DATA_DIR);
    return { news, brokenSites: this.all().map(({ site }) => site) };
  }

  installationFor(site: string): Installation {
    return this.impersonation.isNeededBy(site) ? this.impersonation.installation : this.usual;
  }

  /** Changes when the site gets another yt-dlp. */
  stampFor(site: string): string {
    const program = this.installationFor(site).programInUse();
    return program ? stampOf(program) : '';
  }

  /** A link that failed works now, or the site does with another yt-dlp, so its tasks are worth retrying. */
  async noteFixed(suspect: Suspect): Promise<void> {
    const { site } = suspect;
    const version = await new PlainRunner(this.installationFor(site).programInUse() ?? '').version();
    // With the build that failed, tasks are retried only once. Otherwise those that fail late would be retried for ever.
    const id = `fixed ${site} ${version} ${this.stampFor(site) === suspect.stamp ? 'as it was' : suspect.failedAt}`;
    addNews(this.settings.DATA_DIR, { id, at: this.clock(), event: { type: 'site-fixed', site, version } });
    this.file.remove(suspect);
  }

  private async noteSuccess(attempt: Attempt, stamp: string): Promise<void> {
    const suspect = this.file.find(attempt);
    if (!suspect) return;
    if (isBroken(suspect) && suspect.stamp !== stamp) await this.noteFixed(suspect);
    else this.file.remove(suspect);
  }

  private noteFailure(attempt: Attempt, { failure, route }: Extract<Outcome, { kind: 'failed' }>, stamp: string): void {
    const { site, job, url } = attempt;
    const known = this.file.find(attempt);
    const others = known?.links.filter((link) => link.attempt.url !== url) ?? [];
    const links = [{ attempt, route }, ...others].slice(0, KEPT_LINKS);
    const at = this.clock();
    const suspect = { site, job, links, failedAt: at, stamp, failedBuilds: known?.failedBuilds ?? [] };
    this.file.put(suspect);
    if (!isBroken(suspect) || (known && isBroken(known))) return;
    // A site that works only now and then is reported once a day.
    const id = `broken ${site} ${Math.floor(at / DAY_SECONDS)}`;
    const event = { type: 'site-broken', site, error: failure.message, setting: this.hinderingSetting() } as const;
    addNews(this.settings.DATA_DIR, { id, at, event });
  }

  private hinderingSetting(): 'YTDLP_PATH' | 'YTDLP_AUTO_UPDATE' | undefined {
    if (this.settings.YTDLP_PATH) return 'YTDLP_PATH';
    return this.settings.YTDLP_AUTO_UPDATE ? undefined : 'YTDLP_AUTO_UPDATE';
  }
}
