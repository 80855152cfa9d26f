import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, extname } from 'node:path';
import { makeSiteFiles } from './site-files.ts';

const TYPES: Record<string, string> = {
  '.mp4': 'video/mp4',
  '.m4a': 'audio/mp4',
  '.ts': 'video/mp2t',
  '.m3u8': 'application/vnd.apple.mpegurl',
  '.mpd': 'application/dash+xml',
  '.xml': 'application/rss+xml',
};

export interface Site {
  root: string;
  files: Map<string, Buffer>;
  /** The value of the cookie without which nothing below /members/ is served. */
  cookie: string;
  /** The `user:password` without which nothing below /private/ is served. */
  login: string;
  /** Whether a range below /ranges/ has been asked for. There, an answer from the first byte breaks off halfway. */
  hasServedRange: boolean;
}

/** A site on loopback, which serves until the process ends. */
export async function startSite(folder: string, signal: AbortSignal): Promise<Site> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const root = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const files = await makeSiteFiles(folder, root, signal);
  const site = { root, files, cookie: randomUUID(), login: `user:${randomUUID()}`, hasServedRange: false };
  server.on('request', (request, response) => serve(site, request, response));
  return site;
}

function serve(site: Site, { url = '', headers }: IncomingMessage, response: ServerResponse): void {
  const file = site.files.get(basename(url));
  const lacksCookie = url.startsWith('/members/') && !headers.cookie?.includes(site.cookie);
  const lacksLogin = url.startsWith('/private/') && headers.authorization !== `Basic ${btoa(site.login)}`;
  if (!file || lacksCookie || lacksLogin) {
    response.writeHead(file ? 403 : 404).end();
    return;
  }
  const [range, from = 0, to] = /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? '') ?? [];
  const start = Number(from);
  const body = file.subarray(start, to ? Number(to) + 1 : undefined);
  response.setHeader('content-type', TYPES[extname(url)] ?? '');
  if (range) response.setHeader('content-range', `bytes ${start}-${start + body.length - 1}/${file.length}`);
  response.writeHead(range ? 206 : 200, { 'content-length': body.length, 'accept-ranges': 'bytes', etag: '"1"' });
  // The plugin would fetch a file from so near a server over one connection, and ask for no range.
  const needsRanges = url.startsWith('/ranges/');
  if (needsRanges && start > 0) site.hasServedRange = true;
  if (needsRanges && start === 0) response.write(body.subarray(0, body.length / 2), () => response.destroy());
  else response.end(body);
}
