import { LAST_WEB_ADDRESS, webAddress } from '../../access/address.ts';
import type { Key } from '../../access/key.ts';
import type { Core } from '../../core.ts';
import { UserError } from '../../utils/errors.ts';
import { DAY } from '../../utils/time/spans.ts';

export const SIGN_IN_LINK_SECONDS = 15 * 60;
/** A session ends when it has not been used for this long. */
const SESSION_SECONDS = 30 * DAY;
const NOTE_USE_EVERY_SECONDS = 60;

export interface ExpiringLink {
  url: string;
  expiresAt: number;
}

export function createSignInLink(core: Core): ExpiringLink {
  const expiresAt = core.clock() + SIGN_IN_LINK_SECONDS;
  return { url: `${webAddress(core)}/login?key=${core.keys.add({ kind: 'sign-in', expiresAt })}`, expiresAt };
}

/** Called when the page starts to listen. */
export const rememberWebAddress = (core: Core): void => void core.state.set(LAST_WEB_ADDRESS, webAddress(core));

export const hasServedPage = ({ state }: Core): boolean => state.get(LAST_WEB_ADDRESS) !== undefined;

export const isSignInLinkValid = ({ keys }: Core, secret: string): boolean => !!keys.find('sign-in', secret);

/** Uses the link up. Returns the secret of the new session, or undefined when the link does not work. */
export function signInByLink(core: Core, secret: string, browser: string): string | undefined {
  if (!isSignInLinkValid(core, secret)) return undefined;
  return core.db.durably(() => {
    const link = core.keys.find('sign-in', secret);
    if (!link) return undefined;
    core.keys.remove('sign-in', link.id);
    return openSession(core, browser);
  });
}

/** Returns the session's secret. */
export const openSession = ({ keys, clock }: Core, browser: string): string =>
  keys.add({ kind: 'session', name: browser, expiresAt: clock() + SESSION_SECONDS });

/** The session or token that has this secret. Using a session prolongs it. */
export function authenticate({ keys, db, clock }: Core, kind: 'session' | 'token', secret: string): Key | undefined {
  const key = keys.find(kind, secret);
  if (!key) return undefined;
  const isUseNoted = key.usedAt !== null && clock() - key.usedAt < NOTE_USE_EVERY_SECONDS;
  if (!isUseNoted) db.unlessBusy(() => keys.noteUse(key.id, kind === 'session' ? clock() + SESSION_SECONDS : null));
  return key;
}

export const isStillValid = ({ keys }: Core, { kind, id }: Key): boolean => !!keys.get(kind, id);

export const listSessions = ({ keys }: Core): Key[] => keys.all('session');

export function endSession(core: Core, id: number): { count: number } {
  if (!core.keys.remove('session', id)) throw new UserError(`There is no session ${id}.`, 'not_found');
  core.changes.notifyAll();
  return { count: 1 };
}

/** Signs every browser out, and voids the sign-in and download links that are still open. Tokens stay. */
export function endAllSessions({ keys, changes }: Core): { count: number } {
  keys.removeAll('sign-in');
  keys.removeAll('download');
  const count = keys.removeAll('session');
  changes.notifyAll();
  return { count };
}
