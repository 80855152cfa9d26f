import { type Config, loadConfig } from '../../config.ts';
import { logFolder } from '../../service/foreground.ts';
import type { RunService, ServiceRole } from '../../service/parts.ts';
import { UserError } from '../../utils/errors.ts';
import { openLog } from '../../utils/logger.ts';
import { isInteractive } from '../output.ts';
import { loadServiceSettings } from '../settings.ts';
import { stopSignal } from '../signals.ts';

const NO_TOKEN = `TELEGRAM_BOT_TOKEN is not set. Put these in .env or in the environment:
  TELEGRAM_BOT_TOKEN   the token that @BotFather gives you
  TELEGRAM_ADMIN_IDS   your Telegram user id
Or start autodl on a terminal for a guided set-up. "autodl web" and "autodl get <link>" need neither.`;

export async function run({ role }: { role: ServiceRole }, runService: RunService): Promise<void> {
  let config = loadServiceSettings();
  if (role !== 'all-in-one' && !config.REDIS_URL)
    throw new UserError(`--role ${role} needs REDIS_URL, such as redis://:password@host:6379.`);
  if (role !== 'worker' && !config.TELEGRAM_BOT_TOKEN && !config.WEB_PORT) {
    if (!isInteractive()) throw new UserError(NO_TOKEN);
    await (await import('../first-run.ts')).guideFirstRun(config);
    config = loadConfig();
  }
  await serve(config, role, runService);
}

/** Runs the service with its log until it is stopped. */
export async function serve(
  config: Config,
  role: ServiceRole,
  runService: RunService,
  console: NodeJS.WriteStream = process.stdout,
): Promise<void> {
  const signal = stopSignal();
  const file = role === 'worker' ? `worker-${config.WORKER_NAME}.log` : 'autodl.log';
  const { log, close } = await openLog({
    level: config.LOG_LEVEL,
    folder: logFolder(config),
    file,
    console,
  });
  process.on('unhandledRejection', (error) => log.error({ err: error }, 'Unexpected error'));
  try {
    await runService({ config, log, signal }, role);
    log.info('Stopped');
  } catch (error) {
    log.fatal(error instanceof UserError ? error.message : error);
    throw error;
  } finally {
    await close();
  }
}
