import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { namesIn, packagePath } from '../../utils/files.ts';
import type { App, RequestContext } from '../http/context.ts';
import { HttpError } from '../http/errors.ts';
import { isCached, PAGE_POLICY, versionHeaders } from '../http/headers.ts';
import { mediaTypeOf } from './media-types.ts';

const TEXT_TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
  ['.webmanifest', 'application/manifest+json'],
]);

interface PageFile {
  type: string;
  etag: string;
  plain: Buffer;
  gzipped: Buffer;
}

/** Serves the built page from memory. A request can only name one of the files that were found at the start. */
export function addPageFiles(app: App, folder = packagePath('dist/web/page')): void {
  const files = readPage(folder);
  app.get('/*', (context) => {
    const name = context.req.path.slice(1) || 'index.html';
    const file = files.get(name);
    if (file) return send(context, file);
    if (name === 'index.html') throw new HttpError('unavailable', 'The page has not been built. Run: npm run build');
    return context.notFound();
  });
}

function readPage(folder: string): Map<string, PageFile> {
  const names = namesIn(folder).length > 0 ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  const fileNames = names.filter((name) => statSync(join(folder, name)).isFile());
  return new Map(fileNames.map((name) => [name, readPageFile(join(folder, name))]));
}

function readPageFile(path: string): PageFile {
  const plain = readFileSync(path);
  const etag = `"${createHash('sha256').update(plain).digest('base64url')}"`;
  return { type: TEXT_TYPES.get(extname(path)) ?? mediaTypeOf(path), etag, plain, gzipped: gzipSync(plain) };
}

function send(context: RequestContext, file: PageFile): Response {
  const headers = new Headers({
    ...versionHeaders(file),
    'content-type': file.type,
    'content-security-policy': PAGE_POLICY,
    vary: 'accept-encoding',
  });
  if (isCached(context, file)) return new Response(null, { status: 304, headers });
  const takesGzip = /\bgzip\b(?!;\s*q=0(?![.\d]))/.test(context.req.header('accept-encoding') ?? '');
  if (takesGzip) headers.set('content-encoding', 'gzip');
  return new Response(takesGzip ? file.gzipped : file.plain, { headers });
}
