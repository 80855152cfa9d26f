import { isSameSecret } from '../../access/secrets.ts';
import { isSignInLinkValid, openSession, signInByLink } from '../../actions/access/sessions.ts';
import { formatSpan } from '../../utils/format.ts';
import { readBody } from '../http/body.ts';
import type { App, RequestContext } from '../http/context.ts';
import type { Web } from '../web.ts';
import { browserName } from './browser-name.ts';
import { GuessLimit } from './guess-limit.ts';
import { refuseOtherOrigin, refuseUnknownHost } from './origin.ts';
import { sessionOf, setSessionCookie } from './session-cookie.ts';
import { signInPage } from './sign-in-page.ts';

const MAX_FORM_BYTES = 4096;
const DEAD_LINK = 'That link has been used or has expired.';

/** Signing in by link and by password. Only a POST does either, so a link preview uses nothing up. */
export function addSignIn(app: App, { core, log }: Web): void {
  const { config } = core;
  const guesses = new GuessLimit(core.clock);

  const ask = (context: RequestContext, problem?: string, status: 401 | 429 = 401): Promise<Response> =>
    signInPage(context, { form: config.WEB_PASSWORD ? 'password' : 'none', status, problem });

  const enter = (context: RequestContext, session: string): Response => {
    setSessionCookie(config, context, session);
    // The query holds what a bookmarklet or a share brought along.
    const query = context.req.path === '/' ? new URL(context.req.url).search : '';
    return context.redirect(`./${query}`, 303);
  };

  const tryPassword = (context: RequestContext, password: string, browser: string): Response | Promise<Response> => {
    if (!config.WEB_PASSWORD) return ask(context, 'WEB_PASSWORD is not set, so only a link signs in.');
    const wait = guesses.secondsToWait();
    if (wait > 0) {
      context.header('retry-after', String(wait));
      return ask(context, `There were too many wrong passwords. Try again in ${formatSpan(wait)}, or use a link.`, 429);
    }
    if (isSameSecret(password, config.WEB_PASSWORD)) return enter(context, openSession(core, browser));
    guesses.noteWrong();
    log.warn(`A wrong password was sent to the page from ${context.env.incoming.socket.remoteAddress}`);
    return ask(context, 'That password is wrong.');
  };

  app.get('/', (context, next) => {
    refuseUnknownHost(config, context);
    return sessionOf(core, context) ? next() : ask(context);
  });

  app.get('/login', (context) => {
    refuseUnknownHost(config, context);
    const key = context.req.query('key');
    if (key && isSignInLinkValid(core, key)) return signInPage(context, { form: 'link', status: 200 });
    return sessionOf(core, context) ? context.redirect('./', 303) : ask(context, key && DEAD_LINK);
  });

  app.on('POST', ['/', '/login'], async (context) => {
    refuseUnknownHost(config, context);
    refuseOtherOrigin(config, context);
    const password = new URLSearchParams(String(await readBody(context, MAX_FORM_BYTES))).get('password');
    const browser = browserName(context.req.header('user-agent'));
    if (password !== null) return tryPassword(context, password, browser);
    const session = signInByLink(core, context.req.query('key') ?? '', browser);
    return session ? enter(context, session) : ask(context, DEAD_LINK);
  });
}
