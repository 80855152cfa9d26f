import type { Key } from '../access/key.ts';
import { type ExpiringLink, SIGN_IN_LINK_SECONDS } from '../actions/access/sessions.ts';
import { formatAgo, formatSpan, plural } from '../utils/format.ts';

export const SIGN_IN_LINK_TERMS = `It works once, within ${SIGN_IN_LINK_SECONDS / 60} minutes.`;

export const PAGE_IS_OFF = 'The page is off. Set WEB_PORT and restart, or start autodl with: autodl web';

export const describeDownloadLink = ({ url, expiresAt }: ExpiringLink, now: number): string =>
  `Download it within ${formatSpan(expiresAt - now)}: ${url}`;

export const describeToken = ({ name, createdAt, usedAt }: Key, now: number): string =>
  `${name}: made ${formatAgo(createdAt, now)}, last used ${formatAgo(usedAt, now)}`;

export const tokenJson = ({ name, createdAt, usedAt }: Key) => ({ name, createdAt, usedAt });

export const describeRemovedToken = ({ name }: { name: string }): string => `The token '${name}' no longer works.`;

export const describeEndedSessions = ({ count }: { count: number }): string =>
  `Signed ${plural(count, 'browser')} out.`;
