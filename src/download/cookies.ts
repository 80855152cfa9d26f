import { z } from 'zod';
import { decodeText } from '../utils/decode.ts';
import { UserError } from '../utils/errors.ts';

export interface Cookie {
  /** With a leading dot when subdomains get it too. */
  domain: string;
  path: string;
  secure: boolean;
  /** Unix seconds; 0 for a session cookie. */
  expires: number;
  name: string;
  value: string;
}

const HEADER = '# Netscape HTTP Cookie File';
const LINE =
  /^(\S+)[ \t]+(TRUE|FALSE)[ \t]+(\/\S*)[ \t]+(TRUE|FALSE)(?:\t\t|[ \t]+(-?[\d.]+)(?:\t| +))([^\t ]*)(?:(?:\t| +)(.*))?$/i;

const extensionCookie = z.object({
  domain: z.string(),
  name: z.string(),
  value: z.string(),
  path: z.string().default('/'),
  secure: z.boolean().default(false),
  hostOnly: z.boolean().optional(),
  expirationDate: z.number().nullish(),
  expires: z.number().nullish().catch(undefined),
  expiry: z.number().nullish(),
});

const extensionExport = z.union([
  z.array(extensionCookie),
  z.object({ cookies: z.array(extensionCookie) }).transform(({ cookies }) => cookies),
]);

/** Reads a Netscape cookie file, however an editor mangled it, or an extension's JSON. Errors never quote a value. */
export function parseCookies(bytes: Buffer): Cookie[] {
  const text = decodeText(bytes).text;
  const cookies = /^\s*[[{]/.test(text) ? fromJson(text) : fromLines(text);
  if (cookies.length === 0) throw new UserError('it holds no cookies');
  return cookies;
}

export function formatCookies(cookies: Cookie[]): string {
  const flag = (value: boolean): string => (value ? 'TRUE' : 'FALSE');
  const lines = cookies.map(({ domain, path, secure, expires, name, value }) =>
    [domain, flag(domain.startsWith('.')), path, flag(secure), expires, name, value].join('\t'),
  );
  return `${[HEADER, ...lines].join('\n')}\n`;
}

function fromLines(text: string): Cookie[] {
  return text.split('\n').flatMap((raw, index) => {
    const line = raw.trim().replace(/^#HttpOnly_/, '');
    if (line === '' || line.startsWith('#')) return [];
    const [, domain, subdomains, path = '/', secure, expires = '0', name = '', value = ''] = LINE.exec(line) ?? [];
    if (domain)
      return {
        domain: dotted(domain, /true/i.test(subdomains ?? '')),
        path,
        secure: /true/i.test(secure ?? ''),
        expires: seconds(Number(expires)),
        name,
        value,
      };
    if (/^(?:cookie: *)?[^\s=]+=/i.test(line))
      throw new UserError('it is a Cookie header, which names no site; export a cookies.txt file instead');
    throw new UserError(`line ${index + 1} does not have the seven fields of a Netscape cookie file`);
  });
}

function fromJson(text: string): Cookie[] {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw new UserError('it starts like JSON but is not valid JSON');
  }
  const { data } = extensionExport.safeParse(json);
  if (!data) throw new UserError('its JSON is not a list of cookies that each have a domain, a name and a value');
  return data
    .filter(({ domain, path, name, value }) => !/[\t\r\n]/.test(domain + path + name + value))
    .map(({ domain, hostOnly, path, secure, name, value, ...times }) => ({
      domain: dotted(domain, hostOnly === false),
      path,
      secure,
      expires: seconds(times.expirationDate ?? times.expires ?? times.expiry ?? 0),
      name,
      value,
    }));
}

const dotted = (domain: string, subdomains: boolean): string =>
  subdomains && !/^\.|^[\d.]+$/.test(domain) ? `.${domain}` : domain;

const seconds = (time: number): number => Math.max(Math.floor(time) || 0, 0);
