import { getCookie } from 'hono/cookie';
import { serialize } from 'hono/utils/cookie';
import type { Key } from '../../access/key.ts';
import { authenticate } from '../../actions/access/sessions.ts';
import type { Config } from '../../config.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { DAY } from '../../utils/time/spans.ts';
import type { RequestContext } from '../http/context.ts';

// The longest that browsers allow. The server ends a session that is not used.
const COOKIE_SECONDS = 400 * DAY;

export function sessionOf(core: CoreHandle, context: RequestContext): Key | undefined {
  const secret = getCookie(context, cookieName(core.config));
  return secret ? authenticate(core, 'session', secret) : undefined;
}

/** The cookie names no path, so a browser keeps it for the folder of the sign-in form, which is the page's own. */
export function setSessionCookie(config: Config, context: RequestContext, secret: string): void {
  const { req } = context;
  const secure = !!req.header('origin')?.startsWith('https:') || req.header('x-forwarded-proto') === 'https';
  const options = { httpOnly: true, sameSite: 'Lax', secure, maxAge: COOKIE_SECONDS } as const;
  context.header('set-cookie', serialize(cookieName(config), secret, options));
}

/** Browsers share cookies between ports, so two services on one machine need different names. */
const cookieName = ({ WEB_PORT }: Config): string => `autodl_session_${WEB_PORT}`;
