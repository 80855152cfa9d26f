import type { Config } from '../config.ts';
import { findProgram, openScratch } from '../utils/files.ts';
import type { Logger } from '../utils/logger.ts';
import { systemClock } from '../utils/time.ts';
import { Credentials } from './credentials/credentials.ts';
import { type MountMemory, StorageGuard } from './files/storage-guard.ts';
import { LocalExecutor, type LocalParts } from './local-executor.ts';
import type { Ytdlp } from './ytdlp/ytdlp.ts';

/** Everything that downloads on this machine. */
export interface Machine extends LocalParts {
  executor: LocalExecutor;
}

export function openMachine(config: Config, ytdlp: Ytdlp, mount: MountMemory, log: Logger): Machine {
  const parts: LocalParts = {
    ytdlp,
    scratch: openScratch(config.DATA_DIR),
    credentials: new Credentials(config, systemClock),
    guard: new StorageGuard(config, mount, systemClock),
  };
  if (!findProgram('ffmpeg')) log.warn('ffmpeg is not installed, so most downloads will fail. See: autodl doctor');
  if (config.USE_ARIA2C && !findProgram('aria2c'))
    log.warn('USE_ARIA2C is on but aria2c is not installed, so yt-dlp downloads by itself.');
  return { ...parts, executor: new LocalExecutor(config, parts) };
}
