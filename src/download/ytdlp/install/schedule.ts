import { existsSync } from 'node:fs';
import { messageOf } from '../../../utils/errors.ts';
import type { Logger } from '../../../utils/logger.ts';
import { sleep } from '../../../utils/time.ts';
import { locateYtdlp, missingYtdlp, type Ytdlp } from '../ytdlp.ts';
import { ensureYtdlp } from './ensure.ts';
import { type UpdateSettings, updatesItself } from './installation.ts';
import { progressLines } from './progress.ts';
import { CHECK_EVERY_SECONDS, RETRY_CHECK_SECONDS, readInstallState } from './state.ts';
import { describeUpdate, updateYtdlp } from './updater.ts';

/** For a service: waits until there is a usable yt-dlp, then updates it in the background until the signal fires. */
export async function startUpdates(
  ytdlp: Ytdlp,
  settings: UpdateSettings,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  requireConfiguredFile(settings);
  const justTried = await ensureYtdlp(ytdlp, settings, {
    signal,
    tell: (level, text) => log[level](text),
    onProgress: progressLines(2, (line) => log.info(line)),
  });
  if (updatesItself(settings)) void updateRegularly(settings, log, signal, justTried);
}

/** The file may be on a disk that is not mounted yet, so the service ends with the exit code that is restarted. */
function requireConfiguredFile(settings: UpdateSettings): void {
  const { YTDLP_PATH } = settings;
  if (YTDLP_PATH && !locateYtdlp(settings) && !existsSync(YTDLP_PATH)) throw missingYtdlp(settings, 'refused');
}

async function updateRegularly(
  settings: UpdateSettings,
  log: Logger,
  signal: AbortSignal,
  justTried: boolean,
): Promise<void> {
  const lastCheckFailed = (): boolean => !!readInstallState(settings.DATA_DIR).check?.problem;
  if (!justTried) await updateAndLog(settings, log, signal, 'warn');
  while (!signal.aborted) {
    const isRetry = lastCheckFailed();
    await sleep(isRetry ? RETRY_CHECK_SECONDS : CHECK_EVERY_SECONDS, signal);
    if (!signal.aborted) await updateAndLog(settings, log, signal, isRetry ? 'debug' : 'warn');
  }
}

async function updateAndLog(
  settings: UpdateSettings,
  log: Logger,
  signal: AbortSignal,
  failureLevel: 'warn' | 'debug',
): Promise<void> {
  try {
    const update = await updateYtdlp(settings, signal);
    log[update.changed ? 'info' : 'debug'](describeUpdate(update));
  } catch (error) {
    if (!signal.aborted) log[failureLevel](messageOf(error));
  }
}
