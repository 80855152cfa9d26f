import { Bot } from 'grammy';
import type { WorkerReport } from './attempt/worker-status.ts';
import { Cards } from './chat/cards/cards.ts';
import { Courier, type RemoteSend } from './chat/delivery/file-sender.ts';
import { startMessenger } from './chat/sync-chats.ts';
import { Outbox } from './chat/telegram/outbox.ts';
import { poll } from './chat/telegram/polling.ts';
import { isStorageError } from './database/database.ts';
import { cardButtons } from './handlers/card-buttons.ts';
import { excuseFor, reply, type Services } from './handlers/context.ts';
import { controls } from './handlers/controls.ts';
import { formats } from './handlers/formats.ts';
import { guard } from './handlers/guard.ts';
import { help, MENU } from './handlers/help.ts';
import { links } from './handlers/inbox/links.ts';
import { pools } from './handlers/pools.ts';
import { settings } from './handlers/settings.ts';
import { reports } from './handlers/status-commands.ts';
import { subscriptionCommands } from './handlers/subscriptions.ts';
import { machines } from './handlers/workers.ts';
import type { Subscriptions } from './subscriptions/subscriptions.ts';
import {
  CALL_SECONDS,
  clientOptions,
  createApi,
  describeTrouble,
  followMoves,
  troubleOf,
  UPLOAD_SECONDS,
} from './telegram/client.ts';
import { type Logger, Outage } from './utils/logger.ts';

export interface BotParts extends Omit<Services, 'outbox'> {
  token: string;
  log: Logger;
  scratch: string;
  subscriptions: Subscriptions;
  workers(): Promise<WorkerReport[]>;
  remoteSend?: RemoteSend;
}

/** Runs the bot until the signal fires. Throws when Telegram rejects the token. */
export async function runBot(parts: BotParts): Promise<void> {
  const { queue, token, log, signal } = parts;
  const { config } = queue;
  const bot = new Bot(token, { client: await clientOptions(config, CALL_SECONDS) });
  const outage = new Outage(log, 'Telegram');
  const outbox = new Outbox(followMoves(bot.api), config.TELEGRAM_PACE_SECONDS, outage, log);
  const services: Services = { ...parts, outbox };
  const cards = new Cards(queue, outbox);
  const courier = new Courier({ ...parts, outbox, api: await createApi(token, config, UPLOAD_SECONDS) });

  bot.use(guard(services));
  bot.use(async (ctx, next) => {
    try {
      await next();
    } catch (error) {
      // Left unconfirmed, a message that could not be stored comes again after the restart.
      if (signal.aborted && isStorageError(error)) throw error;
      reply(services, ctx, excuseFor(services, error));
    }
  });
  bot.use(
    help(services),
    reports(services),
    controls(services),
    cardButtons(services),
    formats(services),
    settings(services),
    pools(services),
    subscriptionCommands(services, parts.subscriptions),
    machines(services, parts.workers),
    links(services, cards),
  );

  const onStart = (): Promise<unknown> =>
    bot.api.setMyCommands(MENU).catch((error) => {
      if (troubleOf(error).kind === 'outage') throw error;
      log.warn(`The command menu was not set: ${describeTrouble(error)}`);
    });
  startMessenger({ ...parts, outbox, cards, courier });
  try {
    await poll(bot, { log, outage, signal, onStart });
  } finally {
    await outbox.close();
  }
}
