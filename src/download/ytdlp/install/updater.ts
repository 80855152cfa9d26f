import { messageOf, UserError } from '../../../utils/errors.ts';
import { systemClock } from '../../../utils/time.ts';
import { locateYtdlp, stampOf } from '../ytdlp.ts';
import { linkedBuild, switchTo, unlinkPrevious, withBuildsLocked } from './builds.ts';
import { type InstallOptions, installNewest, type Update, updateTo } from './install-newest.ts';
import { type UpdateSettings, usualInstallation } from './installation.ts';
import { judgeBuild } from './judge.ts';
import { isRecent, type ReleaseCheck, readInstallState, saveInstallState } from './state.ts';

export type UpdateOptions = Omit<InstallOptions, 'signal'>;

/** Brings the managed copy up to the official release. Throws a UserError and changes nothing when it cannot. */
export async function updateYtdlp(
  settings: UpdateSettings,
  signal?: AbortSignal,
  options: UpdateOptions = {},
): Promise<Update> {
  const { DATA_DIR } = settings;
  const { clock = systemClock } = options;
  requireManagedCopy(settings);
  try {
    const update = await installNewest(usualInstallation(settings), { ...options, signal });
    recordVersion(settings, update.version, clock());
    return update;
  } catch (error) {
    const problem = messageOf(error);
    if (!signal?.aborted) saveInstallState(DATA_DIR, { check: { at: clock(), problem } });
    throw new UserError(
      locateYtdlp(settings)
        ? `yt-dlp was not updated: ${problem}. The copy in use stays.`
        : `yt-dlp is not installed, and could not be fetched: ${problem}. Check the network and run: autodl update`,
      'refused',
    );
  }
}

/** Goes back to the build that was in use before the last switch. Throws a UserError when there is none that works. */
export async function rollBackYtdlp(
  settings: UpdateSettings,
  signal?: AbortSignal,
  options: UpdateOptions = {},
): Promise<Update> {
  const { clock = systemClock } = options;
  requireManagedCopy(settings);
  const installation = usualInstallation(settings);
  const { root } = installation;
  return withBuildsLocked(root, signal, async () => {
    const [current, previous] = await Promise.all([linkedBuild(root, 'current'), linkedBuild(root, 'previous')]);
    if (!previous) throw new UserError('There is no earlier yt-dlp to go back to.', 'refused');
    const { kind, reason } = await judgeBuild(installation, previous, { ...options, signal });
    if (kind === 'rejected')
      throw new UserError(`The earlier yt-dlp, ${previous.version}, fails its self-test (${reason}).`, 'refused');
    switchTo(root, previous, current?.version);
    // Otherwise a second rollback would return to the build that the first one left.
    unlinkPrevious(root);
    recordVersion(settings, previous.version, clock());
    return { ...updateTo(previous, true), staysBecause: 'rolled-back' };
  });
}

export function describeUpdate(update: Update): string {
  const { verdict } = update;
  if (!verdict) return describeVersion(update);
  const doubt =
    verdict.kind === 'passed'
      ? `It runs without the optional parts of autodl's plugin, since it fails its self-test with them`
      : 'It has not passed its self-test';
  return `${describeVersion(update)} ${doubt} (${verdict.reason}).`;
}

/** What the release server last said, unless that was too long ago to go by. */
export function recentCheck({ DATA_DIR, YTDLP_PATH }: UpdateSettings, now = systemClock()): ReleaseCheck | undefined {
  const { check } = readInstallState(DATA_DIR);
  return !YTDLP_PATH && check && isRecent(check, now) ? check : undefined;
}

function describeVersion({ changed, version, staysBecause }: Update): string {
  if (staysBecause === 'nightly') return `yt-dlp ${version} is a nightly build, and stays until a release catches up.`;
  if (staysBecause === 'rolled-back')
    return `yt-dlp is back at ${version}, and stays there until a newer release than the one it left passes.`;
  return changed ? `yt-dlp is now ${version}.` : `yt-dlp ${version} is the newest.`;
}

function requireManagedCopy({ YTDLP_PATH }: UpdateSettings): void {
  if (YTDLP_PATH)
    throw new UserError(
      'YTDLP_PATH is set, so autodl leaves that yt-dlp alone. Unset it to use a managed copy.',
      'refused',
    );
}

function recordVersion(settings: UpdateSettings, version: string, at: number): void {
  const program = locateYtdlp(settings);
  const known = program ? { stamp: stampOf(program), version } : undefined;
  // The build with curl_cffi is checked again at its next use, so that it follows this release.
  saveInstallState(settings.DATA_DIR, { check: { at, version }, known, impersonationCheck: undefined });
}
