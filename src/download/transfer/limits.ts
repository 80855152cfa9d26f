import { join } from 'node:path';
import { type Attempt, DEFAULT_CONNECTIONS } from '../../attempt/attempt.ts';

// autodl's end of python/plugins/autodl_plugin/transfer/, which enforces these limits inside yt-dlp.

export interface TransferSettings {
  DATA_DIR: string;
  SITE_CONNECTIONS?: number;
  RATE_LIMIT: number;
}

/** The one variable that differs between runs which may share a yt-dlp process. */
export const SITE_VARIABLE = 'AUTODL_SITE';

/** Too many connections can get an account banned. */
const CONNECTIONS_WITH_ACCOUNT = 4;
const MAX_CONNECTIONS = 64;

/** `userSetsFragments` says that YTDLP_ARGS has a number of its own, which yt-dlp then keeps to. */
export function transferEnvironment(
  settings: TransferSettings,
  { site, options }: Attempt,
  { hasAccount, userSetsFragments }: { hasAccount: boolean; userSetsFragments: boolean },
): Record<string, string> {
  const usual = hasAccount ? CONNECTIONS_WITH_ACCOUNT : DEFAULT_CONNECTIONS;
  const chosenFragments = options.areFragmentsChosen ? Math.max(options.fragments, usual) : undefined;
  const forFragments = userSetsFragments ? MAX_CONNECTIONS : (chosenFragments ?? usual);
  return {
    AUTODL_SHARED_FOLDER: join(settings.DATA_DIR, 'transfers'),
    AUTODL_CONNECTIONS_FOR_FILES: String(settings.SITE_CONNECTIONS ?? usual),
    AUTODL_CONNECTIONS_FOR_FRAGMENTS: String(settings.SITE_CONNECTIONS ?? forFragments),
    AUTODL_RATE_LIMIT: String(settings.RATE_LIMIT),
    [SITE_VARIABLE]: site,
  };
}

/** For a downloader that YTDLP_ARGS names, such as curl, where the limit can hold only for each connection. */
export const rateArguments = ({ RATE_LIMIT }: TransferSettings): string[] =>
  RATE_LIMIT ? ['--limit-rate', String(RATE_LIMIT)] : [];
