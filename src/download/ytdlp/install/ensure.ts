import { messageOf } from '../../../utils/errors.ts';
import { formatCount } from '../../../utils/format.ts';
import { systemClock } from '../../../utils/time.ts';
import { ageInDays, isStale, locateYtdlp, missingYtdlp, stampOf, type Ytdlp } from '../ytdlp.ts';
import { type UpdateSettings, updatesItself } from './installation.ts';
import { isRecent, type ReleaseCheck, readInstallState, saveInstallState } from './state.ts';
import { describeUpdate, type UpdateOptions, updateYtdlp } from './updater.ts';

// Somebody is waiting for a download, so a silent release server is given up early.
const SILENCE_SECONDS = 5;

export interface EnsureOptions extends UpdateOptions {
  signal?: AbortSignal;
  tell(level: 'info' | 'warn', text: string): void;
}

/**
 * Fetches the managed yt-dlp when the one at hand is missing or stale, and resolves to whether it tried.
 * A failed fetch is told and remembered. It throws only when there is no yt-dlp to go on with.
 */
export async function ensureYtdlp(
  ytdlp: Pick<Ytdlp, 'describe'>,
  settings: UpdateSettings,
  options: EnsureOptions,
): Promise<boolean> {
  const program = locateYtdlp(settings);
  if (!updatesItself(settings)) {
    if (!program) throw missingYtdlp(settings);
    return false;
  }
  const { tell, signal, clock = systemClock } = options;
  const { known, check } = readInstallState(settings.DATA_DIR);
  let version: string | undefined;
  if (program) {
    const stamp = stampOf(program);
    version = known?.stamp === stamp ? known.version : (await ytdlp.describe()).version;
    if (version && known?.stamp !== stamp) saveInstallState(settings.DATA_DIR, { known: { stamp, version } });
  }
  if (!shouldFetch(version, check, clock())) return false;

  tell('info', `${describeNeed(version)} Fetching the newest release…`);
  try {
    tell('info', describeUpdate(await updateYtdlp(settings, signal, { silenceSeconds: SILENCE_SECONDS, ...options })));
  } catch (error) {
    if (!program) throw signal?.aborted ? missingYtdlp(settings, 'refused') : error;
    if (!signal?.aborted) tell('warn', messageOf(error));
  }
  return true;
}

/** `version` is undefined when there is no yt-dlp, and empty when it does not run. */
export function shouldFetch(version: string | undefined, check: ReleaseCheck | undefined, now: number): boolean {
  if (version === undefined) return true;
  if (version !== '' && !isStale(version, now)) return false;
  if (!check || !isRecent(check, now)) return true;
  // The newest release can itself be stale, so only a copy that is behind it is worth another request.
  return check.version !== undefined && check.version > version;
}

function describeNeed(version: string | undefined): string {
  if (version === undefined) return 'yt-dlp is not installed.';
  if (version === '') return 'The installed yt-dlp does not run.';
  return `yt-dlp ${version} is ${formatCount(ageInDays(version))} days old.`;
}
