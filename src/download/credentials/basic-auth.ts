import { delimiter } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import type { Attempt } from '../../attempt/attempt.ts';
import type { Outcome } from '../../attempt/outcome.ts';
import { inheritUserInfo, userInfoOf, withoutUserInfo } from '../../links/password.ts';
import { packagePath } from '../../utils/files.ts';
import type { Setup } from '../ytdlp/arguments.ts';

// yt-dlp would copy a link's password into tags, names, the info JSON and the command lines of other programs.
// So it gets the link without it, and the plugin in python/plugins/basic_auth adds the header to its requests.

// A standalone yt-dlp ignores PYTHONPATH. From this release on it can be told where plugins are.
const PLUGIN_DIRS_SINCE = '2025.03.21';

export interface BasicAuth {
  /** The attempt as yt-dlp may see it. */
  attempt: Attempt;
  env: Record<string, string>;
  secrets: string[];
  /** Loads the plugin, and leaves all fetching to yt-dlp, since aria2c and ffmpeg take passwords only as arguments. */
  adjust(setup: Setup, ytdlpVersion: string): Setup;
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
    env: {
      AUTODL_BASIC_AUTH: `${new URL(attempt.url).origin} ${credentials}`,
      PYTHONPATH: [packagePath('python/plugins/basic_auth'), process.env.PYTHONPATH].filter(Boolean).join(delimiter),
    },
    secrets: [password, credentials],
    adjust(setup, version) {
      const pluginDirs = version >= PLUGIN_DIRS_SINCE ? ['--plugin-dirs', packagePath('python/plugins')] : [];
      return { ...setup, userArguments: [...setup.userArguments, ...pluginDirs], aria2c: false, cutLocally: true };
    },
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
