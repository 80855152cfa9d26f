import { createApi } from '../../bot-api/client.ts';
import { describeFailure } from '../../bot-api/failures.ts';
import { remedyFor } from '../../bot-api/rejection.ts';
import type { Config } from '../../config.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export async function checkTelegram(config: Config): Promise<Finding[]> {
  const token = config.TELEGRAM_BOT_TOKEN;
  if (!token && config.WEB_PORT) return [ok('token', 'not set, so only the page runs')];
  if (!token)
    return [
      warn(
        'token',
        'not set, so there is no bot',
        'Run autodl on a terminal for a guided set-up, or set TELEGRAM_BOT_TOKEN.',
      ),
    ];
  const admins =
    config.TELEGRAM_ADMIN_IDS.length > 0
      ? []
      : [warn('admins', 'nobody may use the bot', 'Set TELEGRAM_ADMIN_IDS; the bot tells a stranger their id.')];
  try {
    return [ok('token', `@${(await (await createApi(token, config, 10)).getMe()).username}`), ...admins];
  } catch (error) {
    return [fail('token', describeFailure(error), remedyFor(error)), ...admins];
  }
}
