import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config.ts';
import { coreOf } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import type { Cookie } from '../download/credentials/cookies.ts';
import { formatCookies, parseCookies } from '../download/credentials/cookies.ts';
import { expiryBySite, siteOfCookie } from '../download/credentials/credentials.ts';
import { openScratch } from '../download/files/scratch.ts';
import { locateYtdlp, missingYtdlp } from '../download/ytdlp/ytdlp.ts';
import { siteOfHost } from '../links/sites.ts';
import { unbanned } from '../pools/health.ts';
import { wakeTasksWaitingForRoute } from '../queue/outcomes/wake-tasks.ts';
import { messageOf, UserError } from '../utils/errors.ts';
import { makePrivateFolder, writeAtomically } from '../utils/files.ts';
import { lastLine } from '../utils/format.ts';
import { capture } from '../utils/processes.ts';

export interface CookieSource {
  /** What an error calls it. */
  name: string;
  bytes: Buffer;
}

export interface AddedAccount {
  name: string;
  sites: string[];
  cookieCount: number;
}

export function checkAccountName(config: Config, name: string): void {
  if (!/^\w[\w.@-]{0,63}$/.test(name))
    throw new UserError(`An account's name is letters, digits, dots and dashes, got '${name}'.`);
  if (name === 'default' && config.COOKIES_FILE)
    throw new UserError(
      `'default' is the account of COOKIES_FILE. Replace ${config.COOKIES_FILE}, or choose another name.`,
    );
}

/** Stores the cookies privately, or with `hosts` only those of these sites. The name has passed `checkAccountName`. */
export function addAccount(handle: CoreHandle, name: string, source: CookieSource, hosts?: string[]): AddedAccount {
  const core = coreOf(handle);
  const wanted = hosts?.map((host) => siteOfHost(host.trim()).name);
  const cookies = parse(source).filter((cookie) => wanted?.includes(siteOfCookie(cookie)) ?? true);
  const sites = [...expiryBySite(cookies)].filter(([, expires]) => expires > core.clock()).map(([site]) => site);
  if (sites.length === 0) {
    const reason = cookies.length > 0 ? 'all its cookies have expired' : `it has no cookies for ${hosts?.join(',')}`;
    throw new UserError(`${source.name} cannot be used: ${reason}.`);
  }
  writeAtomically(join(makePrivateFolder(core.config.ACCOUNTS_DIR), `${name}.txt`), formatCookies(cookies));
  core.pools.store.update('account', name, unbanned);
  wakeTasksWaitingForRoute(core);
  return { name, sites, cookieCount: cookies.length };
}

function parse({ name, bytes }: CookieSource): Cookie[] {
  try {
    return parseCookies(bytes);
  } catch (error) {
    throw new UserError(`${name} cannot be used: ${messageOf(error)}.`);
  }
}

/** Given no link, yt-dlp complains, but it has by then written the jar. */
export async function readBrowserCookies(config: Config, browser: string): Promise<CookieSource> {
  const program = locateYtdlp(config);
  if (!program) throw missingYtdlp(config);
  const jar = join(openScratch(config.DATA_DIR), 'browser.txt');
  const { stderr } = await capture(program, [
    '--ignore-config',
    '--no-update',
    `--cookies-from-browser=${browser}`,
    '--cookies',
    jar,
  ]);
  if (existsSync(jar)) return { name: `The profile of ${browser}`, bytes: readFileSync(jar) };
  throw new UserError(`The cookies of ${browser} cannot be read: ${lastLine(stderr)}`, 'refused');
}
