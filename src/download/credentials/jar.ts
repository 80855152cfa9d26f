import { randomUUID } from 'node:crypto';
import {
  accessSync,
  constants,
  existsSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../utils/files.ts';
import { type Cookie, formatCookies, parseCookies } from './cookies.ts';

/** An attempt's private copy of a cookie file. yt-dlp rewrites its jar in place, so attempts cannot share one. */
export interface Jar {
  path: string;
  /** The cookie values, for keeping them out of logs. */
  secrets(): string[];
  /** Writes back what the site changed, and removes the copy. */
  close(): void;
}

export function borrowJar(source: string, scratch: string): Jar {
  const path = join(scratch, `${randomUUID()}.txt`);
  const lent = readCookies(source);
  writeFileSync(path, formatCookies(lent), { mode: 0o600 });
  return {
    path,
    secrets: () => [...lent, ...readCookies(path)].map((cookie) => cookie.value),
    close() {
      try {
        // A jar whose last line has no end was cut off by a kill.
        if (readFileSync(path, 'utf8').endsWith('\n')) writeBack(source, lent, readCookies(path));
      } catch {
        // A read-only file keeps the cookies that it has.
      } finally {
        rmSync(path, { force: true });
      }
    },
  };
}

const keyOf = ({ domain, path, name }: Cookie): string => `${domain}\t${path}\t${name}`;

const byKey = (cookies: Cookie[]): Map<string, Cookie> => new Map(cookies.map((cookie) => [keyOf(cookie), cookie]));

/**
 * Only changes are merged in, so that overlapping attempts each keep theirs and a file replaced meanwhile wins.
 * Nothing is deleted: a jar cut off by a kill looks the same as one that the site emptied.
 */
function writeBack(source: string, lent: Cookie[], returned: Cookie[]): void {
  const before = byKey(lent);
  const changed = returned.filter(
    (cookie) =>
      before.get(keyOf(cookie))?.value !== cookie.value || before.get(keyOf(cookie))?.expires !== cookie.expires,
  );
  if (changed.length === 0 || !existsSync(source)) return;
  const mode = statSync(source).mode & 0o777;
  if (!(mode & 0o200)) return;
  accessSync(source, constants.W_OK);
  const current = byKey(readCookies(source));
  if (lent.length > 0 && current.size === 0) return;
  for (const cookie of changed) {
    if (current.get(keyOf(cookie))?.value === before.get(keyOf(cookie))?.value) current.set(keyOf(cookie), cookie);
  }
  writeAtomically(realpathSync(source), formatCookies([...current.values()]), mode);
}

function readCookies(path: string): Cookie[] {
  try {
    return parseCookies(readFileSync(path));
  } catch {
    return [];
  }
}
