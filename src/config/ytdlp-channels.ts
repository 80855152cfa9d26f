export const STABLE_URL = 'https://github.com/yt-dlp/yt-dlp/releases/latest/download';
const NIGHTLY_URL = 'https://github.com/yt-dlp/yt-dlp-nightly-builds/releases/latest/download';

export interface ChannelSettings {
  YTDLP_CHANNEL: 'auto' | 'stable' | 'nightly';
  YTDLP_UPDATE_URL: string;
  YTDLP_NIGHTLY_URL?: string;
}

/** Undefined when no nightly build may be used. Whoever names a mirror of the releases may not want GitHub to be asked. */
export function nightlyUrl({
  YTDLP_CHANNEL,
  YTDLP_UPDATE_URL,
  YTDLP_NIGHTLY_URL,
}: ChannelSettings): string | undefined {
  if (YTDLP_CHANNEL === 'stable') return undefined;
  return YTDLP_NIGHTLY_URL ?? (YTDLP_UPDATE_URL === STABLE_URL ? NIGHTLY_URL : undefined);
}
