import { join } from 'node:path';

// autodl's end of python/plugins/autodl_plugin/transfer/, which enforces these limits inside yt-dlp.

export interface TransferSettings {
  DATA_DIR: string;
  SITE_CONNECTIONS: number;
  RATE_LIMIT: number;
}

/** The one variable that differs between runs which may share a yt-dlp process. */
export const SITE_VARIABLE = 'AUTODL_SITE';

export const transferEnvironment = (settings: TransferSettings, site: string): Record<string, string> => ({
  AUTODL_SHARED_FOLDER: join(settings.DATA_DIR, 'transfers'),
  AUTODL_SITE_CONNECTIONS: String(settings.SITE_CONNECTIONS),
  AUTODL_RATE_LIMIT: String(settings.RATE_LIMIT),
  [SITE_VARIABLE]: site,
});

/** For a downloader that YTDLP_ARGS names, such as curl, where the limit can hold only for each connection. */
export const rateArguments = ({ RATE_LIMIT }: TransferSettings): string[] =>
  RATE_LIMIT ? ['--limit-rate', String(RATE_LIMIT)] : [];
