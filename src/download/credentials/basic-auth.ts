import { unescape as percentDecode } from 'node:querystring';
import type { Attempt } from '../../attempt/attempt.ts';
import type { Outcome } from '../../attempt/outcome.ts';
import { inheritUserInfo, userInfoOf, withoutUserInfo } from '../../links/password.ts';

// yt-dlp would copy a link's password into tags, names, the info JSON and the command lines of other programs.
// So it gets the link without it, and the plugin's basic_auth.py adds the header to its requests.

export interface BasicAuth {
  /** The attempt as yt-dlp may see it. */
  attempt: Attempt;
  env: Record<string, string>;
  secrets: string[];
  /** Gives a collection's entries the user and password, where they share its origin. */
  passOn(outcome: Outcome): Outcome;
}

/** Undefined for a link that names no user. */
export function basicAuthOf(attempt: Attempt): BasicAuth | undefined {
  const userInfo = userInfoOf(attempt.url);
  if (!userInfo) return undefined;
  const [user = '', ...rest] = userInfo.split(':');
  const password = percentDecode(rest.join(':'));
  const credentials = Buffer.from(`${percentDecode(user)}:${password}`).toString('base64');
  return {
    attempt: withoutPassword(attempt),
    env: { AUTODL_BASIC_AUTH: `${new URL(attempt.url).origin} ${credentials}` },
    secrets: [password, credentials],
    passOn(outcome) {
      if (outcome.kind !== 'entries') return outcome;
      const entries = outcome.entries.map((entry) => ({ ...entry, url: inheritUserInfo(entry.url, attempt.url) }));
      return { ...outcome, entries };
    },
  };
}

function withoutPassword(attempt: Attempt): Attempt {
  const { fields } = attempt.position;
  const cleaned = Object.entries(fields ?? {}).map(([name, value]) => [
    name,
    typeof value === 'string' ? withoutUserInfo(value) : value,
  ]);
  return {
    ...attempt,
    url: withoutUserInfo(attempt.url),
    position: { ...attempt.position, fields: fields && Object.fromEntries(cleaned) },
  };
}
