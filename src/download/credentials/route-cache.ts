import { createHash, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { makePrivateFolder, removeTree, writeAtomically } from '../../utils/files.ts';

interface Account {
  name: string;
  cookieFile: string;
}

/**
 * The cache folder of one account through one proxy, since extractors store their tokens in yt-dlp's cache.
 * Cookies that an admin has replaced may be somebody else's login, so they get a new folder.
 */
export class RouteCache {
  /** Points yt-dlp at the folder. It is empty with no account and no proxy, which keep yt-dlp's usual cache. */
  readonly env: Record<string, string> = {};
  private readonly accountFolder: string;

  constructor(
    dataDir: string,
    private readonly account: Account | undefined,
    proxy: string | undefined,
  ) {
    this.accountFolder = join(dataDir, 'cache', account ? `account-${encodeURIComponent(account.name)}` : 'signed-out');
    if (!account && !proxy) return;
    const login = account ? this.currentLogin() : '';
    this.env.XDG_CACHE_HOME = makePrivateFolder(join(this.accountFolder, login, proxy ? digest(proxy) : 'direct'));
  }

  /** Runs `write`, which stores the cookies that the site has refreshed. They are still the same login. */
  whileRefreshing(write: () => void): void {
    const login = this.account && this.recordedLogin();
    const before = this.cookieDigest();
    write();
    if (!login || this.cookieDigest() === before) return;
    try {
      this.record(login);
    } catch {
      // The next attempt starts with an empty cache, which costs only time.
    }
  }

  private currentLogin(): string {
    const recorded = this.recordedLogin();
    if (recorded) return recorded;
    removeTree(this.accountFolder);
    const login = randomUUID();
    this.record(login);
    return login;
  }

  /** Undefined when the cookie file is not as autodl last saw it. */
  private recordedLogin(): string | undefined {
    const [login, cookies] = textOf(join(this.accountFolder, 'login')).split(' ');
    return cookies === this.cookieDigest() ? login : undefined;
  }

  private record(login: string): void {
    writeAtomically(join(makePrivateFolder(this.accountFolder), 'login'), `${login} ${this.cookieDigest()}`);
  }

  private cookieDigest(): string {
    return digest(this.account ? textOf(this.account.cookieFile) : '');
  }
}

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 16);

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
