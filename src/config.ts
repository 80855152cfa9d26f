import { hostname } from 'node:os';
import { join } from 'node:path';
import type * as z from 'zod';
import { clashesWithPage, findConflicts } from './config/conflicts.ts';
import { parseDailyHours } from './config/daily-hours.ts';
import { isOnlyForDownloads, type Problem, SettingsError } from './config/problems.ts';
import { rate } from './config/rate.ts';
import * as is from './config/values.ts';
import { readVariables } from './config/variables.ts';
import { STABLE_URL } from './config/ytdlp-channels.ts';
import { checkTemplate, PRESETS } from './links/template.ts';
import { keepSecret } from './utils/redact.ts';

const template = is.value('a yt-dlp output template that stays inside DOWNLOAD_DIR', checkTemplate);

const level = is.choice('one of trace, debug, info, warn, error, fatal, silent', {
  trace: 'trace',
  debug: 'debug',
  info: 'info',
  warn: 'warn',
  warning: 'warn',
  error: 'error',
  fatal: 'fatal',
  critical: 'fatal',
  silent: 'silent',
});

/** Every setting, with its default. `optional` ones have none, or one that `loadConfig` derives from others. */
export const SETTINGS = {
  TELEGRAM_BOT_TOKEN: is.token.optional(),
  TELEGRAM_ADMIN_IDS: is.userIds.prefault(''),
  TELEGRAM_API_ROOT: is.address('http', 'https').prefault('https://api.telegram.org'),
  TELEGRAM_LOCAL_SERVER: is.flag.optional(),
  TELEGRAM_PROXY: is.address(...is.PROXY_SCHEMES).optional(),
  TELEGRAM_PACE_SECONDS: is.amount.prefault('1'),
  SEND_FILES: is.oneOf('auto', 'always', 'never').prefault('auto'),

  DATA_DIR: is.path.prefault('./data'),
  DB_PATH: is.path.optional(),
  DOWNLOAD_DIR: is.path.prefault('./downloads'),
  MIN_DISK_SPACE_GB: is.amount.prefault('2'),
  TRASH_DAYS: is.amount.prefault('7'),

  MAX_CONCURRENT: is.whole(1).prefault('8'),
  MAX_ATTEMPTS: is.whole(0).prefault('5'),
  RETRY_SLEEP: is.amount.prefault('1'),
  SOCKET_TIMEOUT: is.positive.prefault('30'),
  STALL_TIMEOUT: is.positive.optional(),
  SITE_LIMITS: is.siteLimits.prefault('youtube.com=3/5s/280/h'),
  SITE_HOLD_SECONDS: is.positive.optional(),
  MAX_PLAYLIST_VIDEOS: is.whole(1).prefault('300'),
  MAX_LIVE_WAIT_DAYS: is.positive.prefault('7'),
  SUBSCRIPTION_INTERVAL_MIN: is.positive.prefault('60'),
  DOWNLOAD_HOURS: is.value('times of day such as 01:00-07:00', parseDailyHours).optional(),

  MAX_VIDEO_QUALITY: is.quality.prefault('1080p'),
  PREFERRED_FORMAT: is.oneOf('mp4', 'mkv', 'webm', 'mov', 'flv', 'avi').prefault('mp4'),
  SKIP_HLS: is.flag.prefault('false'),
  SKIP_DASH: is.flag.prefault('false'),
  USE_ARIA2C: is.flag.prefault('false'),
  CONCURRENT_FRAGMENTS: is.whole(1, 64).optional(),
  SITE_CONNECTIONS: is.whole(1, 64).optional(),
  RATE_LIMIT: rate.prefault('none'),
  SPONSORBLOCK_CATEGORIES: is.names.prefault('sponsor,selfpromo,interaction'),

  OUTPUT_TEMPLATE: template.prefault(PRESETS.flat),
  SUBTITLE_TEMPLATE: template.optional(),
  THUMBNAIL_TEMPLATE: template.optional(),
  INFOJSON_TEMPLATE: template.optional(),
  CHAPTER_TEMPLATE: template.optional(),
  WRITE_THUMBNAIL: is.flag.optional(),
  WRITE_INFO_JSON: is.flag.optional(),
  FILE_NAMES: is.oneOf('unicode', 'windows', 'restricted').prefault('unicode'),

  JELLYFIN_URL: is.address('http', 'https').optional(),
  JELLYFIN_TOKEN: is.apiKey.optional(),
  PLEX_URL: is.address('http', 'https').optional(),
  PLEX_TOKEN: is.apiKey.optional(),
  LIBRARY_PATH: is.pathElsewhere.optional(),
  WEBHOOK_URL: is.endpoint.optional(),
  AFTER_DOWNLOAD: is.shellWords.optional(),
  AFTER_DOWNLOAD_TIMEOUT: is.positive.prefault('300'),

  COOKIES_FILE: is.path.optional(),
  ACCOUNTS_DIR: is.path.optional(),
  ACCOUNT_ACTIVE_DURATION_MIN: is.positive.prefault('30'),
  ACCOUNT_COOLDOWN_DURATION_MIN: is.amount.prefault('60'),
  ACCOUNT_BAN_DURATION_MIN: is.positive.prefault('60'),
  ACCOUNT_MAX_FAILURES: is.whole(1).prefault('5'),
  GUEST_FALLBACK: is.flag.prefault('true'),
  ON_BANNABLE_FAILURE: is
    .oneOf('stop_loop', 'retry_with_new_account', 'retry_and_ban_account_only', 'retry_without_ban')
    .prefault('retry_with_new_account'),
  PROXIES: is.proxies.prefault(''),
  PROXY_MAX_ACCOUNT_FAILURES: is.whole(1).prefault('3'),
  PROXY_FAILURE_WINDOW_MIN: is.positive.prefault('60'),
  PROXY_MAX_UNREACHABLE: is.whole(1).prefault('3'),
  PROXY_BAN_DURATION_MIN: is.positive.prefault('60'),

  YTDLP_PATH: is.text.optional(),
  YTDLP_ARGS: is.shellWords.prefault(''),
  YTDLP_RUNNER: is.oneOf('warm', 'plain').prefault('warm'),
  YTDLP_IDLE_SECONDS: is.positive.prefault('30'),
  YTDLP_AUTO_UPDATE: is.flag.prefault('true'),
  YTDLP_UPDATE_URL: is.address('http', 'https').prefault(STABLE_URL),
  YTDLP_NIGHTLY_URL: is.address('http', 'https').optional(),
  YTDLP_CHANNEL: is.oneOf('auto', 'stable', 'nightly').prefault('auto'),

  REDIS_URL: is.address('redis', 'rediss').optional(),
  WORKER_NAME: is.value('letters, digits, dots and dashes', (name) => /^\w[\w.-]{0,63}$/.exec(name)?.[0]).optional(),
  FLEET_LEASE_SECONDS: is.positive.prefault('20'),
  METRICS_PORT: is.whole(1, 65_535).optional(),
  HTTP_HOST: is.text.prefault('127.0.0.1'),
  LOG_LEVEL: level.prefault('info'),

  WEB_PORT: is.whole(1, 65_535).optional(),
  WEB_HOST: is.text.prefault('127.0.0.1'),
  WEB_PASSWORD: is.text.optional(),
  PUBLIC_URL: is.baseAddress.optional(),
};

type Given = z.infer<z.ZodObject<typeof SETTINGS>>;
type Derived = 'DB_PATH' | 'ACCOUNTS_DIR' | 'WORKER_NAME' | 'STALL_TIMEOUT' | 'SITE_HOLD_SECONDS';

export type Config = Given &
  Required<Pick<Given, Derived>> & {
    /** METRICS_PORT, or its earlier name if that was used. */
    metricsPortVariable: string;
  };

export interface LoadOptions {
  /** Is told of each setting that is ignored. */
  warn?(text: string): void;
  /** For a command that only reads or copies the database. A wrong setting for downloads is then ignored. */
  withoutDownloads?: boolean;
}

/** Throws a SettingsError that names every wrong setting, unless all of them can be ignored. */
export function loadConfig(env: NodeJS.ProcessEnv = process.env, { warn, withoutDownloads }: LoadOptions = {}): Config {
  const { values, variableOf, problems: wrongValues } = readVariables(SETTINGS, env);
  keepSecrets(values);
  const config = { ...withDerived(values), metricsPortVariable: variableOf('METRICS_PORT') };
  const problems = [...wrongValues, ...findConflicts(config)];
  const stops = ({ variable, isIgnored }: Problem): boolean =>
    !isIgnored && !(withoutDownloads && isOnlyForDownloads(variable));
  if (problems.some(stops)) throw new SettingsError(problems, config);
  for (const { text, isIgnored } of problems) warn?.(isIgnored ? text : `Downloads cannot start: ${text}`);
  return clashesWithPage(config) ? { ...config, METRICS_PORT: undefined } : config;
}

function keepSecrets(given: Given): void {
  keepSecret(given.TELEGRAM_BOT_TOKEN);
  for (const secret of [given.JELLYFIN_TOKEN, given.PLEX_TOKEN, given.WEBHOOK_URL]) keepSecret(secret);
  for (const url of [...given.PROXIES, given.TELEGRAM_PROXY, given.REDIS_URL]) keepSecret(url && new URL(url).password);
}

function withDerived(given: Given): Omit<Config, 'metricsPortVariable'> {
  return {
    ...given,
    DB_PATH: given.DB_PATH ?? join(given.DATA_DIR, 'queue', 'autodl.db'),
    ACCOUNTS_DIR: given.ACCOUNTS_DIR ?? join(given.DATA_DIR, 'accounts'),
    WORKER_NAME: given.WORKER_NAME ?? hostname(),
    STALL_TIMEOUT: given.STALL_TIMEOUT ?? Math.max(6 * given.SOCKET_TIMEOUT, 20),
    SITE_HOLD_SECONDS: given.SITE_HOLD_SECONDS ?? Math.max(20 * given.RETRY_SLEEP, 0.2),
  };
}
