import { join } from 'node:path';
import { Hono } from 'hono';
import { getPath } from 'hono/utils/url';
import type { Service } from '../service/management.ts';
import { guard } from './access/guard.ts';
import { addSignIn } from './access/sign-in.ts';
import { addApi } from './api/api.ts';
import { addFeeds } from './feeds/routes.ts';
import { ArtworkCache } from './files/artwork-cache.ts';
import { addDownloadLinks } from './files/download-links.ts';
import { addPageFiles } from './files/page-files.ts';
import type { App } from './http/context.ts';
import { errorResponse, HttpError, toHttpError } from './http/errors.ts';
import { securityHeaders } from './http/headers.ts';
import { openSlots } from './http/limits.ts';
import { addMetube } from './metube/routes.ts';
import type { Web } from './web.ts';

/** Every route of the page, the API and the feeds. */
export function createApp(service: Service, signal: AbortSignal): App {
  const { core, log, scratch } = service;
  const artwork = new ArtworkCache(join(core.config.DATA_DIR, 'artwork'), scratch);
  const web: Web = { ...service, signal, artwork, slots: openSlots() };
  const prefix = core.config.PUBLIC_URL ? getPath(new Request(core.config.PUBLIC_URL)).replace(/\/$/, '') : '';

  const app: App = new Hono({ getPath: (request) => withoutPrefix(getPath(request), prefix) });
  app.onError((error) => errorResponse(toHttpError(error, log)));
  app.notFound(() => errorResponse(new HttpError('not_found', 'There is nothing at this address for this method.')));
  app.use(securityHeaders);
  // The page's relative addresses need the slash at the end.
  if (prefix) app.get(prefix, (context) => context.redirect(withSlash(context.req.url), 308));

  // Each of these checks a secret of its own.
  addSignIn(app, web);
  addDownloadLinks(app, web);
  addFeeds(app, web);
  addMetube(app, web);

  app.use(guard(core));
  addApi(app, web);
  addPageFiles(app);
  return app;
}

/** A reverse proxy may pass the path of PUBLIC_URL on, or take it off. */
const withoutPrefix = (path: string, prefix: string): string =>
  path.startsWith(`${prefix}/`) ? path.slice(prefix.length) : path;

function withSlash(url: string): string {
  const { pathname, search } = new URL(url);
  return `${pathname}/${search}`;
}
