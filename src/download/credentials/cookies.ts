import * as z from 'zod';
import { decodeText } from '../../utils/decode.ts';
import { UserError } from '../../utils/errors.ts';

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
const SPACED_LINE =
  /^(\S+)[ \t]+(TRUE|FALSE)[ \t]+(\/\S*)[ \t]+(TRUE|FALSE)(?:[ \t]+(-?[\d.]+)[ \t]+|\t\t)([^\t ]*)(?:[ \t]+(.*))?$/i;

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
  const { text, guessedLines } = decodeText(bytes);
  const lines = text.split('\n');
  const unreadable = [...guessedLines].find((index) => !isComment(lines[index] ?? ''));
  if (unreadable !== undefined) throw new UserError(`line ${unreadable + 1} is not UTF-8; export the cookies again`);
  const cookies = /^\s*[[{]/.test(text) ? fromJson(text) : fromLines(lines);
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

const isComment = (line: string): boolean => /^\s*(?:#(?!HttpOnly_)|$)/.test(line);

function fromLines(lines: string[]): Cookie[] {
  return lines.flatMap((raw, index) => {
    if (isComment(raw)) return [];
    const line = raw.trimStart().replace(/^#HttpOnly_/, '');
    const [domain, subdomains = '', path = '/', secure = '', expires = '', name = '', value = ''] = fieldsOf(line);
    if (!domain && /^(?:cookie: *)?[^\s=]+=/i.test(line))
      throw new UserError('it is a Cookie header, which names no site; export a cookies.txt file instead');
    if (!domain) throw new UserError(`line ${index + 1} does not have the seven fields of a Netscape cookie file`);
    if (!Number.isFinite(Number(expires))) throw new UserError(`the expiry in line ${index + 1} is not a number`);
    return {
      domain: dotted(domain, /true/i.test(subdomains)),
      path,
      secure: /true/i.test(secure),
      expires: seconds(Number(expires)),
      name,
      value,
    };
  });
}

/** Tabs decide where a line still has them all. Otherwise an editor has turned some into spaces. */
function fieldsOf(line: string): (string | undefined)[] {
  const fields = line.split('\t').map((field) => field.trim());
  const hasFlags = [fields[1], fields[3]].every((flag = '') => /^(?:true|false)$/i.test(flag));
  if (hasFlags && fields.length >= 7 && !fields.slice(7).some(Boolean)) return fields;
  return SPACED_LINE.exec(line.trimEnd())?.slice(1) ?? [];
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
