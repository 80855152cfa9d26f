import type { MiddlewareHandler } from 'hono';
import type { Key } from '../../access/key.ts';
import { authenticate } from '../../actions/access/sessions.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { Env, RequestContext } from '../http/context.ts';
import { HttpError } from '../http/errors.ts';
import { refuseOtherOrigin, refuseUnknownHost } from './origin.ts';
import { sessionOf } from './session-cookie.ts';

/** Lets a request go on only with a token or a session. It covers every route that is added after it. */
export function guard(core: CoreHandle): MiddlewareHandler<Env> {
  return (context, next) => {
    const token = /^Bearer +(\S+)$/i.exec(context.req.header('authorization') ?? '')?.[1];
    const key = token ? authenticate(core, 'token', token) : checkedSession(core, context);
    if (!key) {
      const message = token
        ? 'That token is not known. It may have been removed.'
        : 'Sign in, or send a token in the Authorization header, as "Bearer <token>". "autodl web tokens add <name>" makes one.';
      throw new HttpError('unauthorized', message, { 'www-authenticate': 'Bearer' });
    }
    context.set('key', key);
    return next();
  };
}

/** A browser adds the cookie by itself, so it counts only for requests of the page's own. */
function checkedSession(core: CoreHandle, context: RequestContext): Key | undefined {
  const { req } = context;
  refuseUnknownHost(core.config, context);
  const session = sessionOf(core, context);
  // A link on another site, such as the bookmarklet's, may open the page, which asks before it does anything.
  const opensPage = req.method === 'GET' && req.path === '/';
  if (session && !opensPage) refuseOtherOrigin(core.config, context);
  return session;
}
