import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Route, WorkerCredentials } from '../../attempt/route.ts';
import { siteOfHost } from '../../links/sites.ts';
import { codeOf, messageOf } from '../../utils/errors.ts';
import { makePrivateFolder, namesIn } from '../../utils/files.ts';
import { redact } from '../../utils/redact.ts';
import type { Clock } from '../../utils/time.ts';
import { type Cookie, formatCookies, parseCookies } from './cookies.ts';

interface CredentialSettings {
  COOKIES_FILE?: string;
  ACCOUNTS_DIR: string;
  DATA_DIR: string;
  PROXIES: string[];
  WORKER_NAME: string;
}

interface AccountFile {
  name: string;
  path: string;
  /** For each site, when its last cookie expires; Infinity with a session cookie. */
  expiry: Map<string, number>;
  /** Why it cannot be used. */
  problem?: string;
}

/** The cookie files and proxies configured on this machine. Their secrets go no further than yt-dlp. */
export class Credentials {
  /** By masked address, which is a proxy's name everywhere else. */
  readonly proxies = new Map<string, string>();
  private cache = new Map<string, { stamp: string; file: AccountFile }>();

  constructor(
    private readonly settings: CredentialSettings,
    private readonly clock: Clock,
  ) {
    for (const proxy of settings.PROXIES) {
      const masked = redact(proxy);
      // Some providers choose the exit by password, so two proxies can look alike once masked.
      this.proxies.set(this.proxies.has(masked) ? `${masked}#${this.proxies.size + 1}` : masked, proxy);
    }
  }

  /** Looks at the folder each time, so that a new file needs no restart. */
  accountFiles(): AccountFile[] {
    const { COOKIES_FILE, ACCOUNTS_DIR } = this.settings;
    const paths = new Map(COOKIES_FILE ? [['default', COOKIES_FILE]] : []);
    for (const file of namesIn(ACCOUNTS_DIR).sort()) {
      const name = /^([^.].*)\.txt$/i.exec(file)?.[1];
      if (name && !paths.has(name)) paths.set(name, join(ACCOUNTS_DIR, file));
    }
    this.cache = new Map([...paths].map(([name, path]) => [name, this.load(name, path)]));
    return [...this.cache.values()].map(({ file }) => file);
  }

  /** A line for each cookie file that cannot be used. */
  complaints(): string[] {
    return this.accountFiles().flatMap((file) => complaintAbout(file) ?? []);
  }

  summary(): WorkerCredentials {
    const now = this.clock();
    const accounts = this.accountFiles()
      .filter(({ problem }) => !problem)
      .map(({ name, expiry }) => {
        const sites = [...expiry.keys()];
        const isLive = (site: string): boolean => (expiry.get(site) ?? 0) > now;
        return { name, sites: sites.filter(isLive), expired: sites.filter((site) => !isLive(site)) };
      });
    return { worker: this.settings.WORKER_NAME, accounts, proxies: [...this.proxies.keys()] };
  }

  /** The cookie file for a route. A site's guest jar starts empty, and goes when an account serves the site again. */
  cookieFile(route: Route, site: string): string | undefined {
    const folder = join(this.settings.DATA_DIR, 'guest');
    const guest = join(folder, `${encodeURIComponent(site)}.txt`);
    if (route.account) rmSync(guest, { force: true });
    if (!route.guest) return route.account && this.cache.get(route.account)?.file.path;
    makePrivateFolder(folder);
    if (!existsSync(guest)) writeFileSync(guest, formatCookies([]), { mode: 0o600 });
    return guest;
  }

  private load(name: string, path: string): { stamp: string; file: AccountFile } {
    let stamp = '';
    try {
      const { ino, ctimeMs, size } = statSync(path);
      stamp = `${ino} ${ctimeMs} ${size}`;
      const known = this.cache.get(name);
      return known?.stamp === stamp
        ? known
        : { stamp, file: { name, path, expiry: expiryBySite(parseCookies(readFileSync(path))) } };
    } catch (error) {
      return {
        stamp,
        file: {
          name,
          path,
          expiry: new Map(),
          problem: codeOf(error) === 'ENOENT' ? 'it does not exist' : messageOf(error),
        },
      };
    }
  }
}

export const complaintAbout = ({ path, problem }: AccountFile): string | undefined =>
  problem && `The cookie file ${path} is not used: ${problem}.`;

export function expiryBySite(cookies: Cookie[]): Map<string, number> {
  const expiry = new Map<string, number>();
  for (const cookie of cookies) {
    const site = siteOfCookie(cookie);
    expiry.set(site, Math.max(expiry.get(site) ?? 0, cookie.expires || Infinity));
  }
  return expiry;
}

/** Python's cookie jar files a dotless host under "<host>.local". */
export const siteOfCookie = ({ domain }: Cookie): string => siteOfHost(domain.replace(/^([^.]+)\.local$/, '$1')).name;
