import type { MiddlewareHandler } from 'hono';
import type { RequestContext } from './context.ts';

const NOTHING_ELSE = `default-src 'none'; base-uri 'none'; frame-ancestors 'none'`;

/** For the page: only its own scripts, styles and media, and nothing inline. */
export const PAGE_POLICY = `${NOTHING_ELSE}; script-src 'self'; style-src 'self'; img-src 'self' data:; media-src 'self'; font-src 'self'; connect-src 'self'; manifest-src 'self'; form-action 'self'`;

export const formPolicy = (styleHash: string): string =>
  `${NOTHING_ELSE}; style-src 'sha256-${styleHash}'; img-src data:; form-action 'self'`;

const DEFAULT_HEADERS = {
  // Anything but the page is data, so it can run no script even when a browser opens it.
  'content-security-policy': `${NOTHING_ELSE}; media-src 'self'; img-src 'self'; form-action 'none'; sandbox allow-same-origin allow-downloads`,
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'x-robots-tag': 'noindex',
  'cross-origin-resource-policy': 'same-origin',
  'cross-origin-opener-policy': 'same-origin',
  // With no-referrer, a browser would send the sign-in form with a null origin.
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

/**
 * Gives every answer the strictest headers, except those that its route has set. Hono's secure-headers would be longer:
 * it lacks two of these, and adds six that would have to be turned off, among them HSTS for every subdomain.
 */
export const securityHeaders: MiddlewareHandler = async (context, next) => {
  await next();
  for (const [name, value] of Object.entries(DEFAULT_HEADERS))
    if (!context.res.headers.has(name)) context.res.headers.set(name, value);
};

/** For addresses that hold their own secret: podcast players on other sites may show what is there. */
export const allowEmbedding: MiddlewareHandler = async (context, next) => {
  await next();
  context.res.headers.set('cross-origin-resource-policy', 'cross-origin');
};

export interface Version {
  etag: string;
  /** Milliseconds. */
  modifiedAt?: number;
}

/** Lets a client keep the answer, if it asks each time whether that is still current. */
export function versionHeaders({ etag, modifiedAt }: Version): Record<string, string> {
  const headers: Record<string, string> = { etag, 'cache-control': 'private, no-cache' };
  if (modifiedAt !== undefined) headers['last-modified'] = new Date(modifiedAt).toUTCString();
  return headers;
}

/** Whether the request's conditions show that the client has this version. */
export function isCached({ req }: RequestContext, { etag, modifiedAt }: Version): boolean {
  const tags = req.header('if-none-match')?.split(',');
  if (tags) return tags.some((tag) => ['*', etag].includes(tag.trim().replace(/^W\//, '')));
  const since = Date.parse(req.header('if-modified-since') ?? '');
  return modifiedAt !== undefined && Math.floor(modifiedAt / 1000) * 1000 <= since;
}

export function attachment(name: string): string {
  const ascii = name.replace(/[^ -~]|["\\%]/g, '_');
  const encoded = [...Buffer.from(name)].map(percentEncode).join('');
  return `attachment; filename="${ascii}"; filename*=UTF-8''${encoded}`;
}

function percentEncode(byte: number): string {
  const character = String.fromCharCode(byte);
  return /[\w.-]/.test(character) ? character : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
}
