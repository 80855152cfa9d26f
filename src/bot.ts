import { Bot } from 'grammy';
import { CALL_SECONDS, clientOptions, createApi, retryMovedChats, UPLOAD_SECONDS } from './bot-api/client.ts';
import { adoptBot } from './chat/bot-change.ts';
import { Cards } from './chat/cards/cards.ts';
import { FileSender } from './chat/delivery/file-sender.ts';
import { Outbox } from './chat/messaging/outbox.ts';
import { poll } from './chat/messaging/polling.ts';
import { followMovedChats } from './chat/moved-chats.ts';
import { NoticeSender } from './chat/notices/notice-sender.ts';
import type { ChatStores } from './chat/stores/chat-stores.ts';
import { syncChats } from './chat/sync-chats.ts';
import { isStorageError } from './database/errors.ts';
import { cardButtons } from './handlers/card-buttons.ts';
import { help } from './handlers/commands/help.ts';
import { setMenu } from './handlers/commands/menu.ts';
import { routeCommands } from './handlers/commands/routing.ts';
import { errorReply, reply, type Services } from './handlers/context.ts';
import { controls } from './handlers/controls.ts';
import { CrashGuard, skipCrashingUpdates } from './handlers/crash-guard.ts';
import { exportCommand } from './handlers/export.ts';
import { formats } from './handlers/formats.ts';
import { joiningGroups } from './handlers/groups/joining.ts';
import { guard } from './handlers/guard.ts';
import { linkHandlers } from './handlers/inbox/links.ts';
import { itemCommands } from './handlers/items.ts';
import { pools } from './handlers/pools.ts';
import { settings } from './handlers/settings.ts';
import { statusCommands } from './handlers/status-commands.ts';
import { subscriptionCommands } from './handlers/subscriptions/commands.ts';
import { trashCommands } from './handlers/trash.ts';
import { upgradeCommand } from './handlers/upgrade.ts';
import { webCommand } from './handlers/web.ts';
import { workerCommands } from './handlers/workers.ts';
import type { Service } from './service/management.ts';
import { Outage } from './utils/logger.ts';
import { within } from './utils/time.ts';

const MENU_WAIT_SECONDS = 1;

/** Runs the bot until the signal fires. Throws when Telegram rejects the token. */
export async function runBot(service: Service & ChatStores, token: string, signal: AbortSignal): Promise<void> {
  const { core, log } = service;
  const { config } = core;
  if (config.TELEGRAM_ADMIN_IDS.length === 0)
    log.warn('TELEGRAM_ADMIN_IDS is empty, so nobody may use the bot. Write to it, and it tells you your id.');
  const bot = new Bot(token, { client: await clientOptions(config, CALL_SECONDS) });
  const outage = new Outage(log, 'Telegram');
  await service.writes.untilStored(() => adoptBot(service, token), signal);
  const onMoved = followMovedChats(service);
  const outbox = new Outbox(retryMovedChats(bot.api, onMoved), config.TELEGRAM_PACE_SECONDS, outage, log);
  const services: Services = { ...service, outbox, signal };
  const cards = new Cards(services, outbox);
  const fileSender = new FileSender({ ...services, api: await createApi(token, config, UPLOAD_SECONDS, onMoved) });
  const crashGuard = new CrashGuard(services);
  const links = linkHandlers(services, cards, crashGuard);

  bot.use(skipCrashingUpdates(services, crashGuard), joiningGroups(services), guard(services));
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
    links.pastes,
    routeCommands(services),
    help(services),
    statusCommands(services),
    itemCommands(services),
    trashCommands(services),
    upgradeCommand(services),
    exportCommand(services),
    controls(services),
    cardButtons(services),
    formats(services),
    settings(services),
    pools(services),
    subscriptionCommands(services),
    workerCommands(services),
    webCommand(services),
    links.messages,
  );

  // A slow or failing menu must not keep the bot from listening.
  const onStart = (): Promise<unknown> => within(MENU_WAIT_SECONDS, setMenu(bot.api, services));
  syncChats({ ...services, cards, fileSender, noticeSender: new NoticeSender(services, outbox) });
  try {
    await poll(bot, { log, outage, signal, onStart });
  } finally {
    await Promise.all([outbox.close(), fileSender.close()]);
  }
}
