import { isIP } from 'node:net';
import type { Config } from '../../config.ts';
import type { RequestContext } from '../http/context.ts';
import { HttpError } from '../http/errors.ts';

// Nobody can register a name without a dot or under these endings, so no other site can point one at this machine.
const PRIVATE_NAME = /^[^.]+$|\.(?:localhost|local|lan|internal|home\.arpa)$/;

/** Stops DNS rebinding, in which another site's page reaches this machine under that site's own name. */
export function refuseUnknownHost({ PUBLIC_URL, WEB_HOST }: Config, { req }: RequestContext): void {
  const name = new URL(req.url).hostname.replace(/^\[|\]$|\.$/g, '');
  const ownNames = [WEB_HOST.toLowerCase(), PUBLIC_URL && new URL(PUBLIC_URL).hostname];
  if (isIP(name) || PRIVATE_NAME.test(name) || ownNames.includes(name)) return;
  throw new HttpError('forbidden', `autodl does not answer to the name ${name}. To use it, put it in PUBLIC_URL.`);
}

/** Refuses what a page of another origin has asked for, another port of this machine included. */
export function refuseOtherOrigin(config: Config, context: RequestContext): void {
  if (isFromOtherOrigin(config, context)) throw new HttpError('forbidden', 'Requests from other sites are refused.');
}

function isFromOtherOrigin({ PUBLIC_URL }: Config, { req }: RequestContext): boolean {
  const site = req.header('sec-fetch-site');
  if (site) return site !== 'same-origin' && site !== 'none';
  // Browsers send that header only to HTTPS and loopback addresses, but they always name the origin of a change.
  const origin = req.header('origin');
  if (origin === undefined) return false;
  const isPublicOrigin = !!PUBLIC_URL && origin === new URL(PUBLIC_URL).origin;
  const isRequestedHost = URL.canParse(origin) && new URL(origin).host === req.header('host');
  return !isPublicOrigin && !isRequestedHost;
}
