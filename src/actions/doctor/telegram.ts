import type { Config } from '../../config.ts';
import { createApi, describeFailure, failureOf } from '../../telegram/client.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export async function checkTelegram(config: Config): Promise<Finding[]> {
  const token = config.TELEGRAM_BOT_TOKEN;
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
    const remedy =
      failureOf(error).kind === 'token'
        ? 'Get a new token from @BotFather.'
        : 'Check the network, TELEGRAM_API_ROOT and TELEGRAM_PROXY.';
    return [fail('token', describeFailure(error), remedy), ...admins];
  }
}
