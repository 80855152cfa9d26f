import { LAST_WEB_ADDRESS, webAddress } from '../../access/address.ts';
import type { Key } from '../../access/key.ts';
import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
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

export function createSignInLink(handle: CoreHandle): ExpiringLink {
  const core = coreOf(handle);
  const expiresAt = core.clock() + SIGN_IN_LINK_SECONDS;
  return { url: `${webAddress(core)}/login?key=${core.keys.add({ kind: 'sign-in', expiresAt })}`, expiresAt };
}

/** Called when the page starts to listen. */
export const rememberWebAddress = (handle: CoreHandle): void =>
  void coreOf(handle).state.set(LAST_WEB_ADDRESS, webAddress(coreOf(handle)));

export const hasServedPage = (handle: CoreHandle): boolean => coreOf(handle).state.get(LAST_WEB_ADDRESS) !== undefined;

export const isSignInLinkValid = (handle: CoreHandle, secret: string): boolean =>
  !!coreOf(handle).keys.find('sign-in', secret);

/** Uses the link up. Returns the secret of the new session, or undefined when the link does not work. */
export function signInByLink(handle: CoreHandle, secret: string, browser: string): string | undefined {
  const core = coreOf(handle);
  if (!isSignInLinkValid(core, secret)) return undefined;
  return core.db.durably(() => {
    const link = core.keys.find('sign-in', secret);
    if (!link) return undefined;
    core.keys.remove('sign-in', link.id);
    return openSession(core, browser);
  });
}

/** Returns the session's secret. */
export const openSession = (handle: CoreHandle, browser: string): string =>
  coreOf(handle).keys.add({ kind: 'session', name: browser, expiresAt: coreOf(handle).clock() + SESSION_SECONDS });

/** The session or token that has this secret. Using a session prolongs it. */
export function authenticate(handle: CoreHandle, kind: 'session' | 'token', secret: string): Key | undefined {
  const { keys, db, clock } = coreOf(handle);
  const key = keys.find(kind, secret);
  if (!key) return undefined;
  const isUseNoted = key.usedAt !== null && clock() - key.usedAt < NOTE_USE_EVERY_SECONDS;
  if (!isUseNoted) db.unlessBusy(() => keys.noteUse(key.id, kind === 'session' ? clock() + SESSION_SECONDS : null));
  return key;
}

export const isStillValid = (handle: CoreHandle, { kind, id }: Key): boolean => !!coreOf(handle).keys.get(kind, id);

export const listSessions = (handle: CoreHandle): Key[] => coreOf(handle).keys.all('session');

export function endSession(handle: CoreHandle, id: number): { count: number } {
  const core = coreOf(handle);
  if (!core.keys.remove('session', id)) throw new UserError(`There is no session ${id}.`, 'not_found');
  core.changes.notifyAll();
  return { count: 1 };
}

/** Signs every browser out, and voids the sign-in and download links that are still open. Tokens stay. */
export function endAllSessions(handle: CoreHandle): { count: number } {
  const { keys, changes } = coreOf(handle);
  keys.removeAll('sign-in');
  keys.removeAll('download');
  const count = keys.removeAll('session');
  changes.notifyAll();
  return { count };
}

/** With no slash at its end. */
export const pageAddress = (handle: CoreHandle): string => webAddress(coreOf(handle));
