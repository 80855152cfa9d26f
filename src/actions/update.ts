import type { Config } from '../config.ts';
import type { Update } from '../download/ytdlp/install/release.ts';
import { type UpdateOptions, updateYtdlp } from '../download/ytdlp/install/updater.ts';

export interface Updated extends Update {
  /** Other machines download too, and this one's update does not reach them. */
  isInFleet: boolean;
}

/** Fetches the newest yt-dlp for this machine. */
export async function fetchNewestYtdlp(
  config: Config,
  signal?: AbortSignal,
  options?: UpdateOptions,
): Promise<Updated> {
  return { ...(await updateYtdlp(config, signal, options)), isInFleet: !!config.REDIS_URL };
}
