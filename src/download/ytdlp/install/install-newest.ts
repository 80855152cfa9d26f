import { nightlyUrl } from '../../../config/ytdlp-channels.ts';
import { systemClock } from '../../../utils/time.ts';
import { PlainRunner } from '../runners/plain.ts';
import { isStale } from '../ytdlp.ts';
import { readBuildNote, type Verdict } from './build-note.ts';
import { type Build, linkedBuild, linkedName, switchTo, withBuildsLocked } from './builds.ts';
import type { Installation, UpdateSettings } from './installation.ts';
import { type JudgeOptions, judgeBuild, retestBuild } from './judge.ts';
import { addNews } from './news.ts';
import { fetchRelease, NoBuildRuns, type ReleaseOptions, type Source } from './release.ts';

export type InstallOptions = ReleaseOptions & JudgeOptions;

export interface Update {
  changed: boolean;
  /** Of the build that is in use now. */
  version: string;
  /** Why that build is not the newest release. */
  staysBecause?: 'rolled-back' | 'nightly';
  /** Set when that build has not passed its self-test whole. */
  verdict?: Verdict;
}

/** Switches to the newest release of the channel once it has passed its self-test. Otherwise throws, and stays. */
export function installNewest(installation: Installation, options: InstallOptions): Promise<Update> {
  return withBuildsLocked(installation.root, options.signal, async () => {
    const { root, settings } = installation;
    const newest = await fetchChannel(installation, options);
    const current = linkedName(root, 'current') === newest.name ? newest : await linkedBuild(root, 'current');
    const staysBecause = current && current !== newest ? reasonToStay(current, newest, settings) : undefined;
    if (current && (current === newest || staysBecause)) {
      await retestBuild(installation, current, options);
      return { ...updateTo(current, false), staysBecause };
    }
    await requirePass(installation, newest, options);
    switchTo(root, newest);
    return updateTo(newest, true);
  });
}

export function updateTo({ program, version }: Build, changed: boolean): Update {
  const { verdict } = readBuildNote(program);
  return { changed, version, verdict: verdict?.reason ? verdict : undefined };
}

/** The source that daily updates follow comes first. */
export function sourcesOf(settings: UpdateSettings): [Source, ...Source[]] {
  const stable = { url: settings.YTDLP_UPDATE_URL, isNightly: false };
  const url = nightlyUrl(settings);
  if (!url) return [stable];
  const nightly = { url, isNightly: true };
  return settings.YTDLP_CHANNEL === 'nightly' ? [nightly] : [stable, nightly];
}

/** Why the current build is not replaced by this release, however well that works. */
export function reasonToStay(current: Build, release: Build, settings: UpdateSettings): Update['staysBecause'] {
  const { isNightly, rolledBackFrom = '' } = readBuildNote(current.program);
  if (release.version <= rolledBackFrom) return 'rolled-back';
  // A version begins with its date, so a release of a later day has what the nightly build has.
  const isAhead = isNightly && release.version < current.version;
  return isAhead && settings.YTDLP_CHANNEL === 'auto' ? 'nightly' : undefined;
}

export function tellOfRefusal({ settings }: Installation, { version }: Build, verdict: Verdict): void {
  const { kind, reason = '', at } = verdict;
  const isRejected = kind === 'rejected';
  const id = `${isRejected ? 'rejected' : 'untested'} ${version}`;
  addNews(settings.DATA_DIR, { id, at, event: { type: 'ytdlp-not-adopted', version, isRejected, reason } });
}

async function fetchChannel(installation: Installation, options: InstallOptions): Promise<Build> {
  const { settings } = installation;
  const { clock = systemClock } = options;
  try {
    return await fetchRelease(installation, sourcesOf(settings)[0], options);
  } catch (error) {
    if (error instanceof NoBuildRuns && installation.programInUse()) {
      const event = { type: 'ytdlp-not-adopted', isRejected: true, reason: error.message } as const;
      addNews(settings.DATA_DIR, { id: `rejected ${error.release}`, at: clock(), event });
    }
    throw error;
  }
}

async function requirePass(installation: Installation, build: Build, options: InstallOptions): Promise<void> {
  const verdict = await judgeBuild(installation, build, options);
  // A job that no build can do here, as with YTDLP_NO_PLUGINS set, must not end the updates.
  if (verdict.kind === 'passed' || verdict.isNoWorse) return;
  if (verdict.kind === 'untestable' && (await hasNothingToLose(installation, options))) return;
  tellOfRefusal(installation, build, verdict);
  const fault = verdict.kind === 'rejected' ? 'fails its self-test' : 'could not be tested on this machine';
  throw new Error(`${build.version} ${fault} (${verdict.reason})`);
}

/** An untested build is better than none, and than one that sites have left behind. */
async function hasNothingToLose(installation: Installation, { clock = systemClock }: InstallOptions): Promise<boolean> {
  const program = installation.programInUse();
  const version = program ? await new PlainRunner(program).version() : '';
  return version === '' || isStale(version, clock());
}
