import type { Config } from '../config.ts';
import type { Update } from '../download/ytdlp/install/install-newest.ts';
import { rollBackYtdlp, type UpdateOptions, updateYtdlp } from '../download/ytdlp/install/updater.ts';

export interface Updated extends Update {
  /** Other machines download too, and this one's update does not reach them. */
  isInFleet: boolean;
}

export interface SwitchOptions extends UpdateOptions {
  /** Go back to the last yt-dlp that worked. */
  rollback?: boolean;
}

/** Fetches the newest yt-dlp for this machine, or goes back to its last one. */
export async function switchYtdlp(
  config: Config,
  signal?: AbortSignal,
  { rollback, ...options }: SwitchOptions = {},
): Promise<Updated> {
  const update = await (rollback ? rollBackYtdlp : updateYtdlp)(config, signal, { ...options, isAsked: true });
  return { ...update, isInFleet: !!config.REDIS_URL };
}
