import { randomBytes } from 'node:crypto';
import type { Api } from 'grammy';
import { switchYtdlp } from '../actions/update.ts';
import { CALL_SECONDS, createApi } from '../bot-api/client.ts';
import { describeFailure, failureOf } from '../bot-api/failures.ts';
import { remedyFor } from '../bot-api/rejection.ts';
import { saveToEnvFile } from '../config/env-file.ts';
import { type Config, SETTINGS } from '../config.ts';
import { messageOf, UserError } from '../utils/errors.ts';
import { oneLine } from '../utils/format.ts';
import { keepSecret } from '../utils/redact.ts';
import { sleep } from '../utils/time.ts';
import { describeUpdated } from '../views/update.ts';
import { ask, warn } from './output.ts';
import { withFetchProgress } from './prepare-ytdlp.ts';

const MAX_GUIDED = 20;
// Anybody can write to the bot, so this must not hold the code.
const NOT_PAIRED =
  'I have no admin yet. If you are setting me up, look at the terminal where autodl is waiting: open the link that it shows and press Start, or send me the pairing code from there.';

/** Asks for the token, makes whoever opens a one-time link the admin, and writes both to `.env`. */
export async function guideFirstRun(config: Config): Promise<void> {
  warn(
    'Welcome to autodl. In Telegram, send /newbot to @BotFather (https://t.me/BotFather); it answers with a token.',
    'To do without Telegram, press Ctrl-C and run "autodl web" for the page, or "autodl get <link>".',
    '',
  );
  const { token, api, username } = await askForToken(config);
  const code = randomBytes(12).toString('base64url');
  const link = `https://t.me/${username}?start=${code}`;
  warn('', `That is @${username}. Open this link and press Start to become its admin:`, '', `  ${link}`, '');
  const admin = await waitForCode(api, code, link);
  saveToEnvFile({
    TELEGRAM_BOT_TOKEN: token,
    TELEGRAM_ADMIN_IDS: [...new Set([...config.TELEGRAM_ADMIN_IDS, admin.id])].join(','),
  });
  await api.sendMessage(admin.id, 'You are the admin now. Send me a link, or /help.').catch(() => {});
  warn(`${admin.name} (id ${admin.id}) is the admin. The settings are in .env, which only you can read.`);
  if (config.YTDLP_PATH) return;
  if (
    /^n/i.test(
      await ask('Sites change often, so yt-dlp has to be current. Fetch its newest release now, and daily? [Y/n] '),
    )
  )
    saveToEnvFile({ YTDLP_AUTO_UPDATE: 'false' });
  else
    warn(
      await withFetchProgress((options) => switchYtdlp(config, undefined, options)).then(describeUpdated, messageOf),
    );
}

async function askForToken(config: Config): Promise<{ token: string; api: Api; username: string }> {
  for (;;) {
    const { data: token } = SETTINGS.TELEGRAM_BOT_TOKEN.safeParse(
      await ask('Paste the token (it is not shown): ', true),
    );
    if (!token) {
      warn('That is not a token. One looks like 123456:ABC-DEF…');
      continue;
    }
    keepSecret(token);
    const api = await createApi(token, config, CALL_SECONDS);
    try {
      return { token, api, username: (await api.getMe()).username };
    } catch (error) {
      if (failureOf(error).kind !== 'token')
        throw new UserError(
          `Telegram cannot be reached (${describeFailure(error)}). Check the network, or set TELEGRAM_PROXY.`,
          'refused',
        );
      warn(`Telegram rejects that token (${describeFailure(error)}). ${remedyFor(error)}`);
    }
  }
}

async function waitForCode(api: Api, code: string, link: string): Promise<{ id: number; name: string }> {
  await api.deleteWebhook();
  const guided = new Set<number>();
  for (let offset: number | undefined; ; ) {
    const updates = await api.getUpdates({ offset, timeout: 30, allowed_updates: ['message'] }).catch(async (error) => {
      warn(`Still waiting: ${describeFailure(error)}`);
      await sleep(5);
      return [];
    });
    for (const { update_id, message } of updates) {
      offset = update_id + 1;
      if (message?.chat.type !== 'private' || !message.text) continue;
      const sender = { id: message.from.id, name: message.from.first_name };
      // The link may have been pasted into the chat instead of opened.
      if (message.text.includes(code)) {
        await api.getUpdates({ offset, limit: 1, timeout: 0 }).catch(() => {});
        return sender;
      }
      if (guided.has(sender.id) || guided.size >= MAX_GUIDED) continue;
      guided.add(sender.id);
      warn(
        `${oneLine(sender.name)} (id ${sender.id}) wrote to the bot without the pairing code. If that was you, open ${link} or send the bot this message:`,
        '',
        `  /start ${code}`,
        '',
      );
      await api.sendMessage(sender.id, NOT_PAIRED).catch(() => {});
    }
  }
}
