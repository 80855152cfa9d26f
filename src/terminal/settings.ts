import { isEnvFileBrokenLink } from '../config/env-file.ts';
import { SettingsError } from '../config/problems.ts';
import { type Config, type LoadOptions, loadConfig } from '../config.ts';
import { UserError } from '../utils/errors.ts';
import { warn } from './output.ts';

const BROKEN_LINK = '.env cannot be read: it links to a file that is not there.';

/** The settings of a command. Those that are ignored are named on standard error. */
export function loadSettings(given: LoadOptions = {}): Config {
  const options = { warn, ...given };
  if (isEnvFileBrokenLink()) options.warn(BROKEN_LINK);
  return loadConfig(process.env, options);
}

/** A service whose .env is on a disk that is not mounted yet must fail and be restarted, and not run on defaults. */
export function loadServiceSettings(): Config {
  const isSetUpByEnvironment = !!(process.env.TELEGRAM_BOT_TOKEN || process.env.REDIS_URL);
  if (isEnvFileBrokenLink() && !isSetUpByEnvironment) throw new UserError(BROKEN_LINK, 'refused');
  return loadSettings();
}

/** Adds what only yt-dlp can find wrong, so that one report has everything. */
export async function withComplaintOfYtdlp(error: SettingsError): Promise<SettingsError> {
  const { problems, ytdlpSettings } = error;
  const { complaintOfYtdlp } = await import('../download/ytdlp/check-arguments.ts');
  // Arguments that cannot be read are among the problems already.
  const text = await complaintOfYtdlp(ytdlpSettings).catch(() => undefined);
  return text ? new SettingsError([...problems, { variable: 'YTDLP_ARGS', text }], ytdlpSettings) : error;
}
