import { messageOf } from '../../../utils/errors.ts';
import type { Logger } from '../../../utils/logger.ts';
import { type Clock, systemClock } from '../../../utils/time.ts';
import { Ytdlp, type YtdlpSettings } from '../ytdlp.ts';
import { currentProgram } from './builds.ts';
import { installNewest } from './install-newest.ts';
import { type Installation, impersonationInstallation, type UpdateSettings, updatesItself } from './installation.ts';
import type { ReleaseOptions } from './release.ts';
import { type InstallState, isRecent, readInstallState, saveInstallState } from './state.ts';

// The build starts slowly, so a site gets another chance to do without it.
const REMEMBER_SITE_SECONDS = 30 * 86_400;
const SILENCE_SECONDS = 5;

/** The sites that are known to need curl_cffi, each with the time at which that was found. */
export function impersonatedSites({ impersonatedSites = {} }: InstallState, now: number): Map<string, number> {
  return new Map(Object.entries(impersonatedSites).filter(([, since]) => now - since < REMEMBER_SITE_SECONDS));
}

/** The official build of yt-dlp that has curl_cffi. It is fetched when a site first needs it. */
export class ImpersonationBuild {
  readonly ytdlp: Ytdlp;
  readonly installation: Installation;
  private fetching: Promise<void> | undefined;

  constructor(
    private readonly settings: UpdateSettings & YtdlpSettings,
    private readonly log: Logger,
    private readonly clock: Clock = systemClock,
  ) {
    this.installation = impersonationInstallation(settings);
    this.ytdlp = new Ytdlp(
      { ...settings, YTDLP_PATH: currentProgram(this.installation.root), YTDLP_RUNNER: 'plain' },
      log,
    );
  }

  isNeededBy(site: string): boolean {
    return updatesItself(this.settings) && this.sites().has(site);
  }

  rememberSite(site: string): void {
    const sites = this.sites().set(site, this.clock());
    saveInstallState(this.settings.DATA_DIR, { impersonatedSites: Object.fromEntries(sites) });
  }

  /** Fetches the build, or once a day its newest release. Resolves to why it cannot be used, if it cannot. */
  async prepare(onProgress?: ReleaseOptions['onProgress']): Promise<string | undefined> {
    if (this.settings.YTDLP_PATH) return 'YTDLP_PATH is set. Install curl_cffi for that yt-dlp, or unset it';
    if (!this.settings.YTDLP_AUTO_UPDATE) return 'YTDLP_AUTO_UPDATE is off. Turn it on, or install curl_cffi';
    if (this.isDue()) {
      this.fetching ??= this.fetch(onProgress).finally(() => {
        this.fetching = undefined;
      });
      await this.fetching;
    }
    if (this.isInstalled()) return undefined;
    const problem =
      readInstallState(this.settings.DATA_DIR).impersonationCheck?.problem ?? 'DATA_DIR cannot be written';
    return `the build that has it could not be fetched (${problem}). Run autodl update, then retry`;
  }

  private isDue(): boolean {
    const check = readInstallState(this.settings.DATA_DIR).impersonationCheck;
    if (!check || !isRecent(check, this.clock())) return true;
    return !check.problem && !this.isInstalled();
  }

  private async fetch(onProgress: ReleaseOptions['onProgress']): Promise<void> {
    const { settings, installation, log } = this;
    try {
      const options = { onProgress, silenceSeconds: SILENCE_SECONDS };
      const { changed, version } = await installNewest(installation, options);
      saveInstallState(settings.DATA_DIR, { impersonationCheck: { at: this.clock(), version } });
      if (changed) log.info(`Fetched yt-dlp ${version} with curl_cffi, for the sites that need it.`);
    } catch (error) {
      const problem = messageOf(error);
      saveInstallState(settings.DATA_DIR, { impersonationCheck: { at: this.clock(), problem } });
      log.warn(`The build of yt-dlp with curl_cffi was not fetched: ${problem}.`);
    }
  }

  private isInstalled(): boolean {
    return !!this.installation.programInUse();
  }

  private sites(): Map<string, number> {
    return impersonatedSites(readInstallState(this.settings.DATA_DIR), this.clock());
  }
}
