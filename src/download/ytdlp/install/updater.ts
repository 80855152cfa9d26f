import { messageOf, UserError } from '../../../utils/errors.ts';
import { capture } from '../../../utils/processes.ts';
import { type Clock, systemClock } from '../../../utils/time.ts';
import { locateYtdlp, managedFolder, stampOf } from '../ytdlp.ts';
import { installRelease, type ReleaseOptions, type ReleaseSettings, standaloneBuilds, type Update } from './release.ts';
import { isRecent, type ReleaseCheck, readInstallState, saveInstallState } from './state.ts';

export interface UpdateSettings extends ReleaseSettings {
  DATA_DIR: string;
  YTDLP_PATH?: string;
  YTDLP_AUTO_UPDATE: boolean;
}

export interface UpdateOptions extends Omit<ReleaseOptions, 'signal'> {
  clock?: Clock;
}

/** Brings the managed copy up to the official release. Throws a UserError and changes nothing when it cannot. */
export async function updateYtdlp(
  settings: UpdateSettings,
  signal?: AbortSignal,
  options: UpdateOptions = {},
): Promise<Update> {
  const { DATA_DIR, YTDLP_PATH } = settings;
  const { clock = systemClock } = options;
  if (YTDLP_PATH)
    throw new UserError(
      'YTDLP_PATH is set, so autodl leaves that yt-dlp alone. Unset it to use a managed copy.',
      'refused',
    );
  try {
    const update = await installRelease(settings, managedFolder(DATA_DIR), await suitableBuilds(), {
      ...options,
      signal,
    });
    const { version } = update;
    const program = locateYtdlp(settings);
    const known = program ? { stamp: stampOf(program), version } : undefined;
    // The build with curl_cffi is checked again at its next use, so that it follows this release.
    saveInstallState(DATA_DIR, { check: { at: clock(), version }, known, impersonationCheck: undefined });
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

export const describeUpdate = ({ changed, version }: Update): string =>
  changed ? `yt-dlp is now ${version}.` : `yt-dlp ${version} is the newest.`;

/** Whether autodl may fetch yt-dlp without being asked to. */
export const updatesItself = ({ YTDLP_AUTO_UPDATE, YTDLP_PATH }: UpdateSettings): boolean =>
  YTDLP_AUTO_UPDATE && !YTDLP_PATH;

/** What the release server last said, unless that was too long ago to go by. */
export function recentCheck({ DATA_DIR, YTDLP_PATH }: UpdateSettings, now = systemClock()): ReleaseCheck | undefined {
  const { check } = readInstallState(DATA_DIR);
  return !YTDLP_PATH && check && isRecent(check, now) ? check : undefined;
}

/** The zip build comes first because the warm runner can import it. */
async function suitableBuilds(): Promise<string[]> {
  const { exitCode } = await capture('python3', ['-c', 'import sys; sys.exit(sys.version_info < (3, 10))']);
  return exitCode === 0 ? ['yt-dlp', ...standaloneBuilds()] : standaloneBuilds();
}
