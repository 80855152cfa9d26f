// A link can carry a user and a password for HTTP basic authentication: https://ann:secret@host/feed.

const USER_AND_PASSWORD = /^(https?:\/\/)([^/\\?#]*)@/i;

/** What stands before the `@`, as it was written. */
export const userInfoOf = (link: string): string | undefined => USER_AND_PASSWORD.exec(link)?.[2] || undefined;

export const withoutUserInfo = (link: string): string => link.replace(USER_AND_PASSWORD, '$1');

export const hasHiddenPassword = (link: string): boolean => !!userInfoOf(link)?.endsWith(':***');

/** Gives an entry its collection's user and password, if it has none and is on the same origin. */
export function inheritUserInfo(entry: string, collection: string): string {
  const userInfo = userInfoOf(collection);
  if (!userInfo || userInfoOf(entry) || !mayShareUserInfo(collection, entry)) return entry;
  return entry.replace('//', () => `//${userInfo}@`);
}

/** The same origin, or its upgrade from http to https. */
function mayShareUserInfo(from: string, to: string): boolean {
  if (!URL.canParse(from) || !URL.canParse(to)) return false;
  const [own, other] = [new URL(from), new URL(to)];
  const isUpgrade = other.protocol === 'https:' && other.port === '' && other.host === own.host;
  return other.origin === own.origin || isUpgrade;
}
