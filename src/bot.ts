import { Bot } from 'grammy';
import type { WorkerStatus } from './attempt/worker-status.ts';
import { Cards } from './chat/cards/cards.ts';
import { FileSender, type RemoteSend } from './chat/delivery/file-sender.ts';
import { syncChats } from './chat/sync-chats.ts';
import { Outbox } from './chat/telegram/outbox.ts';
import { poll } from './chat/telegram/polling.ts';
import { isStorageError } from './database/database.ts';
import { cardButtons } from './handlers/card-buttons.ts';
import { errorReply, reply, type Services } from './handlers/context.ts';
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
  describeFailure,
  failureOf,
  retryMovedChats,
  UPLOAD_SECONDS,
} from './telegram/client.ts';
import type { Logger } from './utils/logger.ts';
import { Outage } from './utils/logger.ts';

export interface BotOptions extends Omit<Services, 'outbox'> {
  token: string;
  log: Logger;
  scratch: string;
  subscriptions: Subscriptions;
  workers(): Promise<WorkerStatus[]>;
  remoteSend?: RemoteSend;
}

/** Runs the bot until the signal fires. Throws when Telegram rejects the token. */
export async function runBot(parts: BotOptions): Promise<void> {
  const { core, token, log, signal } = parts;
  const { config } = core;
  const bot = new Bot(token, { client: await clientOptions(config, CALL_SECONDS) });
  const outage = new Outage(log, 'Telegram');
  const outbox = new Outbox(retryMovedChats(bot.api), config.TELEGRAM_PACE_SECONDS, outage, log);
  const services: Services = { ...parts, outbox };
  const cards = new Cards(core, outbox);
  const fileSender = new FileSender({ ...parts, outbox, api: await createApi(token, config, UPLOAD_SECONDS) });

  bot.use(guard(services));
  bot.use(async (ctx, next) => {
    try {
      await next();
    } catch (error) {
      // Left unconfirmed, a message that could not be stored comes again after the restart.
      if (signal.aborted && isStorageError(error)) throw error;
      reply(services, ctx, errorReply(services, error));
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
      if (failureOf(error).kind === 'outage') throw error;
      log.warn(`The command menu was not set: ${describeFailure(error)}`);
    });
  syncChats({ ...parts, outbox, cards, fileSender });
  try {
    await poll(bot, { log, outage, signal, onStart });
  } finally {
    await outbox.close();
  }
}
