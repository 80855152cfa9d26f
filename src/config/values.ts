import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { split } from 'shlex';
import * as z from 'zod';
import { parseQuality } from '../links/options/values.ts';
import { siteOfHost } from '../links/sites.ts';
import { messageOf } from '../utils/errors.ts';

export type Value<T> = z.ZodType<T, string>;

export interface SiteLimit {
  concurrent: number;
  gap: number;
  /** Starts in any hour, for each account, and signed out for each proxy. */
  perHour?: number;
}

/** A setting's type: `read` gives undefined, or throws, for text that is not `allowed`. */
export function value<T>(allowed: string, read: (text: string) => T | undefined): Value<T> {
  return z.string().transform((text, context) => {
    try {
      const result = read(text);
      if (result !== undefined) return result;
      context.addIssue(`must be ${allowed}`);
    } catch (error) {
      context.addIssue(`must be ${allowed} (${messageOf(error)})`);
    }
    return z.NEVER;
  });
}

const BOOLEANS: Record<string, boolean> = {
  true: true,
  yes: true,
  on: true,
  1: true,
  false: false,
  no: false,
  off: false,
  0: false,
};
// Telegram gives these ids to every anonymous admin, channel and linked-channel post alike.
const SHARED_IDS = [1087968824, 136817688, 777000];

const items = (text: string): string[] => text.split(/[\s,;]+/).filter(Boolean);

export const text = z.string();

export const path = value('a path', (given) => resolve(given.replace(/^~(?=\/|$)/, homedir())));

export const flag = choice('true or false', BOOLEANS);

export function choice<const T>(allowed: string, options: Record<string, T>): Value<T> {
  const known = new Map(Object.entries(options));
  return value(allowed, (given) => known.get(given.toLowerCase()));
}

export const oneOf = <const T extends string>(...names: T[]): Value<T> =>
  value(`one of ${names.join(', ')}`, (given) => names.find((name) => name === given.toLowerCase()));

export const whole = (min: number, max?: number): Value<number> =>
  value(`a whole number from ${min}${max ? ` to ${max}` : ''}`, (given) =>
    /^\d{1,9}$/.test(given) && Number(given) >= min && Number(given) <= (max ?? Infinity) ? Number(given) : undefined,
  );

const decimal = (given: string): number | undefined =>
  /^(?:\d{1,9}(?:\.\d*)?|\.\d+)$/.test(given) ? Number(given) : undefined;

export const amount = value('a number from 0, such as 2 or 0.5', decimal);

export const positive = value('a number above 0, such as 2 or 0.5', (given) => decimal(given) || undefined);

export const quality = value('a quality such as 720p, 1080p, 4K or best', parseQuality);

export const token = value('the token from @BotFather, such as 123456:ABC-DEF', (given) =>
  /^\d+:[\w-]+$/.test(given) ? given : undefined,
);

export const userIds = value('numeric user ids separated by commas', (given) => {
  if (!items(given).every((id) => /^[1-9]\d{0,15}$/.test(id))) return undefined;
  const ids = items(given).map(Number);
  const shared = ids.find((id) => SHARED_IDS.includes(id));
  if (shared) throw new Error(`${shared} is shared by all anonymous senders`);
  return ids;
});

const isAddress = (given: string, schemes: string[]): boolean =>
  URL.canParse(given) && schemes.includes(new URL(given).protocol.slice(0, -1)) && new URL(given).hostname !== '';

export const address = (...schemes: string[]): Value<string> =>
  value(`an address that starts with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`, (given) =>
    isAddress(given, schemes) ? given.replace(/\/+$/, '') : undefined,
  );

/** An address to which paths are appended. It is kept in ASCII, which podcast apps need. */
export const baseAddress = value('an address such as https://example.org/autodl, with no password, ? or #', (given) => {
  if (!isAddress(given, ['http', 'https'])) return undefined;
  const { href, origin, pathname } = new URL(given);
  return href === origin + pathname ? href.replace(/\/+$/, '') : undefined;
});

/** An address that is used as it is, with any slash at its end. */
export const endpoint = value('an address that starts with http:// or https://', (given) =>
  isAddress(given, ['http', 'https']) ? given : undefined,
);

export const apiKey = value('a key without spaces or quotes', (given) => /^[\w.~+/=-]+$/.exec(given)?.[0]);

/** A path on another machine, which may run Windows. */
export const pathElsewhere = value('an absolute path, such as /media/videos or D:\\Videos', (given) =>
  /^(?:[/\\]|[a-z]:[/\\])/i.test(given) && !isListOfPaths(given) ? given : undefined,
);

const isListOfPaths = (given: string): boolean => /^\/.*:(?:\/|$)/.test(given);

export const PROXY_SCHEMES = ['http', 'https', 'socks5', 'socks5h'];

export const proxies = value('http://, https:// or socks5:// addresses separated by commas', (given) => {
  const list = [...new Set(given.split(/[\s,]+/).filter(Boolean))];
  return list.every((proxy) => isAddress(proxy, PROXY_SCHEMES)) ? list : undefined;
});

const SITE_LIMIT = /^([^=/]+)=([1-9]\d*)(?:\/(\d+(?:\.\d+)?)(ms|s|m)?)?(?:\/([1-9]\d{0,8})\/h)?$/i;

export const siteLimits = value('limits such as youtube.com=3/5s/280/h,vimeo.com=2, or none', (given) => {
  const limits = new Map<string, SiteLimit>();
  for (const item of given.toLowerCase() === 'none' ? [] : items(given.replace(/\s*([=/])\s*/g, '$1'))) {
    const [, host, concurrent, gap = '0', unit, perHour] = SITE_LIMIT.exec(item) ?? [];
    if (!host) return undefined;
    const scale = unit === 'ms' ? 0.001 : unit === 'm' ? 60 : 1;
    const budget = perHour && { perHour: Number(perHour) };
    limits.set(siteOfHost(host).name, { concurrent: Number(concurrent), gap: Number(gap) * scale, ...budget });
  }
  return limits;
});

export const shellWords = value('arguments quoted as in a shell', (given) => split(given));

export const names = value('names separated by commas', (given) =>
  items(given).every((name) => /^\w+$/.test(name)) ? items(given.toLowerCase()) : undefined,
);
