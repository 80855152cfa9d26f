import type { WorkerStatus } from '../attempt/worker-status.ts';
import type { Config } from '../config.ts';
import type { Logger } from '../utils/logger.ts';
import { findProgram } from '../utils/processes.ts';
import { systemClock } from '../utils/time.ts';
import { BrokenSites } from './broken-sites/broken-sites.ts';
import { SiteFixer } from './broken-sites/site-fixer.ts';
import { Credentials } from './credentials/credentials.ts';
import { openScratch } from './files/scratch.ts';
import { type MountRecord, StorageGuard } from './files/storage/storage-guard.ts';
import { LocalExecutor, type LocalTools } from './local-executor.ts';
import { ImpersonationBuild } from './ytdlp/install/impersonation-build.ts';
import type { Ytdlp } from './ytdlp/ytdlp.ts';

const DISK_ANSWER_SECONDS = 1;

/** Everything that downloads on this machine. */
export interface LocalWorker extends LocalTools {
  executor: LocalExecutor;
  siteFixer: SiteFixer;
}

export function openLocalWorker(config: Config, ytdlp: Ytdlp, mount: MountRecord, log: Logger): LocalWorker {
  const impersonation = new ImpersonationBuild(config, log);
  const parts = {
    ytdlp,
    impersonation,
    brokenSites: new BrokenSites(config, impersonation),
    scratch: openScratch(config.DATA_DIR),
    credentials: new Credentials(config, systemClock),
    guard: new StorageGuard(config, mount, systemClock),
  };
  if (!findProgram('ffmpeg')) log.warn('ffmpeg is not installed, so most downloads will fail. See: autodl doctor');
  if (config.USE_ARIA2C && !findProgram('aria2c'))
    log.warn('USE_ARIA2C is on but aria2c is not installed, so yt-dlp downloads by itself.');
  return { ...parts, executor: new LocalExecutor(config, parts), siteFixer: new SiteFixer(config, parts, log) };
}

export async function statusOf(
  { guard, ytdlp }: Pick<LocalWorker, 'guard' | 'ytdlp'>,
  config: Config,
  busy: number,
): Promise<WorkerStatus> {
  const version = await ytdlp.describe().then(
    (found) => found.version,
    () => '',
  );
  const offParts = version ? await ytdlp.offParts().catch(() => []) : [];
  const problem = (await guard.check(DISK_ANSWER_SECONDS))?.message;
  return {
    name: config.WORKER_NAME,
    connected: true,
    slots: config.MAX_CONCURRENT,
    busy,
    freeBytes: guard.freeBytes() ?? null,
    ytdlp: version,
    lastSeen: Date.now() / 1000,
    problem,
    offParts: offParts.length > 0 ? offParts : undefined,
  };
}
