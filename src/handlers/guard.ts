import { Composer, type Context } from 'grammy';
import { reply, type Services } from './context.ts';

const QUIET_SECONDS = 600;
const MAX_STRANGERS = 20;

/** Lets only admins through, whatever the kind of update. */
export function guard(services: Services): Composer<Context> {
  const { core, outbox } = services;
  const told = new Map<number, number>();
  return new Composer<Context>((ctx, next) => {
    const id = ctx.from?.id;
    if (id !== undefined && core.config.TELEGRAM_ADMIN_IDS.includes(id)) {
      if (ctx.chatId) outbox.heardFrom(ctx.chatId);
      return next();
    }
    const now = core.clock();
    for (const [stranger, at] of told) if (now - at > QUIET_SECONDS) told.delete(stranger);
    if (id === undefined || !ctx.message || ctx.chat?.type !== 'private' || told.has(id) || told.size >= MAX_STRANGERS)
      return undefined;
    told.set(id, now);
    return reply(
      services,
      ctx,
      `Sorry, this bot is private and you are not allowed to use it. Your id is ${id}; its owner can add that to TELEGRAM_ADMIN_IDS.`,
    );
  });
}
