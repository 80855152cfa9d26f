import { Composer, type Context } from 'grammy';
import { createSignInLink } from '../actions/access/sessions.ts';
import { lines } from '../chat/messaging/text.ts';
import { UserError } from '../utils/errors.ts';
import { PAGE_IS_OFF, SIGN_IN_LINK_TERMS } from '../views/access.ts';
import { reply, type Services } from './context.ts';

/** /web. */
export function webCommand(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();
  composer.command('web', (ctx) => {
    if (ctx.chat.type !== 'private')
      throw new UserError('Send /web to me in a private chat, since anybody here could use the link.');
    if (!core.config.WEB_PORT) throw new UserError(PAGE_IS_OFF);
    reply(services, ctx, lines(`Open this link to sign in. ${SIGN_IN_LINK_TERMS}`, createSignInLink(core).url));
  });
  return composer;
}
