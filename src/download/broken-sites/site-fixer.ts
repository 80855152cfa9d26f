import type { Config } from '../../config.ts';
import { messageOf } from '../../utils/errors.ts';
import type { Logger } from '../../utils/logger.ts';
import { sleep } from '../../utils/time.ts';
import type { LocalTools } from '../local-executor.ts';
import { withImpersonation } from '../routing/impersonation.ts';
import { readBuildNote } from '../ytdlp/install/build-note.ts';
import { type Build, switchTo, withBuildsLocked } from '../ytdlp/install/builds.ts';
import { sourcesOf, tellOfRefusal } from '../ytdlp/install/install-newest.ts';
import { type Installation, updatesItself } from '../ytdlp/install/installation.ts';
import { type JudgeOptions, judgeBuild } from '../ytdlp/install/judge.ts';
import { readInstallState, saveInstallState } from '../ytdlp/install/state.ts';
import { PlainRunner } from '../ytdlp/runners/plain.ts';
import { Ytdlp } from '../ytdlp/ytdlp.ts';
import type { Suspect } from './broken-site-file.ts';
import { otherBuilds } from './other-builds.ts';
import { type LinkVerdict, tryLink } from './try-link.ts';

const POLL_SECONDS = 2;
const SEARCH_EVERY_SECONDS = 3600;

const FINDINGS: Record<LinkVerdict, string> = {
  works: 'it works',
  fails: 'it fails too',
  unclear: 'it fails for another reason',
};

/** Finds a yt-dlp that works on a broken site, and switches to it. */
export class SiteFixer {
  constructor(
    private readonly config: Config,
    private readonly tools: Pick<LocalTools, 'brokenSites' | 'credentials' | 'scratch'>,
    private readonly log: Logger,
    private readonly options: Pick<JudgeOptions, 'selfTest'> = {},
  ) {}

  /** For a service. */
  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.fix(signal);
      await sleep(POLL_SECONDS, signal);
    }
  }

  /** Does what is due, and never rejects. */
  async fix(signal: AbortSignal): Promise<void> {
    const { brokenSites } = this.tools;
    try {
      for (const suspect of brokenSites.all()) await this.tryAfterSwitch(suspect, signal);
      const installations = new Set(brokenSites.all().map(({ site }) => brokenSites.installationFor(site)));
      if (installations.size === 0 || !updatesItself(this.config) || !this.claimSearch()) return;
      for (const installation of installations)
        await withBuildsLocked(installation.root, signal, () => this.search(installation, signal));
    } catch (error) {
      if (!signal.aborted) this.log.warn(`The search for a yt-dlp that works has failed: ${messageOf(error)}`);
    }
  }

  /** An update, a rollback or an admin may have brought the fix. */
  private async tryAfterSwitch(suspect: Suspect, signal: AbortSignal): Promise<void> {
    const { brokenSites } = this.tools;
    const stamp = brokenSites.stampFor(suspect.site);
    const program = brokenSites.installationFor(suspect.site).programInUse();
    if (!program || stamp === suspect.stamp) return;
    // Stored first, so that a file which cannot be written does not have the site asked again and again.
    brokenSites.file.amend(suspect, () => ({ stamp }));
    if (brokenSites.file.find(suspect)?.stamp !== stamp) return;
    if ((await this.trySite(suspect, program, signal)) === 'works') await brokenSites.noteFixed(suspect);
  }

  /** False when the last search, by any process, was within the hour. */
  private claimSearch(): boolean {
    const { DATA_DIR } = this.config;
    const now = this.tools.brokenSites.clock();
    const { searchedAt = -Infinity } = readInstallState(DATA_DIR);
    return Math.abs(now - searchedAt) >= SEARCH_EVERY_SECONDS && saveInstallState(DATA_DIR, { searchedAt: now });
  }

  private async search(installation: Installation, signal: AbortSignal): Promise<void> {
    const { brokenSites } = this.tools;
    const program = installation.programInUse();
    if (!program) return;
    const inUse = { program, version: await new PlainRunner(program).version() };
    const followsNightly = sourcesOf(this.config)[0].isNightly;
    // The daily update must not bring back this version, nor any before it.
    let newestFailing = inUse.version;
    for await (const build of otherBuilds(installation, inUse, this.log, signal)) {
      const suspects = brokenSites.all().filter(({ site }) => brokenSites.installationFor(site) === installation);
      if (suspects.length === 0) return;
      const fixed = await this.findFixedSite(installation, build, suspects, signal);
      if (fixed) {
        switchTo(installation.root, build, build.version <= newestFailing ? newestFailing : undefined);
        this.log.info(`yt-dlp is now ${build.version}, with which ${fixed.site} works again.`);
        return brokenSites.noteFixed(fixed);
      }
      const isFollowed = !!readBuildNote(build.program).isNightly === followsNightly;
      if (isFollowed && build.version > newestFailing) newestFailing = build.version;
    }
  }

  /** The first of the sites that works with the build, and still fails without it. */
  private async findFixedSite(
    installation: Installation,
    build: Build,
    suspects: Suspect[],
    signal: AbortSignal,
  ): Promise<Suspect | undefined> {
    const { file, clock } = this.tools.brokenSites;
    const untried = suspects.filter(({ failedBuilds }) => !failedBuilds.includes(build.name));
    if (untried.length === 0) return undefined;
    // The self-test comes first, since a real link may hand the build an account's cookies.
    const verdict = await judgeBuild(installation, build, { ...this.options, clock, signal });
    if (verdict.kind === 'rejected' || verdict.kind === 'undecided') {
      tellOfRefusal(installation, build, verdict);
      return undefined;
    }
    for (const suspect of untried) {
      const found = await this.trySite(suspect, build.program, signal);
      this.log.info(`A link of ${suspect.site} was tried with yt-dlp ${build.version}: ${FINDINGS[found]}.`);
      if (found === 'fails')
        file.amend(suspect, ({ failedBuilds }) => ({ failedBuilds: [...failedBuilds, build.name] }));
      if (found !== 'works') continue;
      const hasRecovered = (await this.trySite(suspect, installation.programInUse() ?? '', signal)) === 'works';
      if (!hasRecovered) return suspect;
      await this.tools.brokenSites.noteFixed(suspect);
    }
    return undefined;
  }

  /** The first link that gives a clear answer decides. */
  private async trySite({ site, links }: Suspect, program: string, signal: AbortSignal): Promise<LinkVerdict> {
    const { brokenSites, credentials, scratch } = this.tools;
    const isUsual = brokenSites.installationFor(site) === brokenSites.usual;
    const settings = isUsual ? this.config : withImpersonation(this.config);
    const ytdlp = new Ytdlp({ ...this.config, YTDLP_PATH: program, YTDLP_RUNNER: 'plain' }, this.log);
    // A route names its account, whose file is known only once the folder has been read.
    credentials.accountFiles();
    for (const link of links) {
      const verdict = await tryLink(link, settings, { ytdlp, credentials, scratch }, signal);
      signal.throwIfAborted();
      if (verdict !== 'unclear') return verdict;
    }
    return 'unclear';
  }
}
