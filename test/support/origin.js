import { once } from 'node:events';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tagged } from './media.js';

const TYPES = {
  '.mp4': 'video/mp4',
  '.m4a': 'audio/mp4',
  '.mp3': 'audio/mpeg',
  '.webm': 'video/webm',
  '.ts': 'video/mp2t',
  '.m3u8': 'application/vnd.apple.mpegurl',
  '.mpd': 'application/dash+xml',
  '.html': 'text/html',
  '.xml': 'application/rss+xml',
  '.jpg': 'image/jpeg',
};

/** yt-dlp reports after each block, and its blocks otherwise grow beyond what a held file still sends. */
export const STEADY_PROGRESS = { YTDLP_ARGS: '--no-resize-buffer' };

/** The video sites: 127.0.0.1 is one, and 127.0.0.2 another. */
export class Origin {
  requests = [];
  routes = new Map();
  /** Sees each request first, and returns a status to answer with instead, or 'reset'. */
  intercept = () => undefined;
  /** Milliseconds before each answer. */
  latency = 0;

  static async start() {
    const origin = new Origin();
    origin.servers = ['127.0.0.1', '127.0.0.2'].map((host) =>
      createServer((request, response) => origin.serve(request, response)).listen(0, host),
    );
    await Promise.all(origin.servers.map((server) => once(server, 'listening')));
    return origin;
  }

  url(path, site = 1) {
    return `http://127.0.0.${site}:${this.servers[site - 1].address().port}${path}`;
  }

  route(path, handler, site) {
    this.routes.set(path, handler);
    return this.url(path, site);
  }

  /**
   * `rate` is bytes a second for each connection. `length: false` sends no Content-Length, `cut` ends the body after
   * that fraction, and `gate` holds it at its middle until that promise resolves. With `drips`, it goes on there at
   * 10 KB a second, so that a downloader with `STEADY_PROGRESS` keeps reporting, however late it began to read.
   */
  file(path, body, options = {}) {
    return this.route(
      path,
      (request, response) =>
        sendFile(request, response, Buffer.isBuffer(body) ? body : Buffer.from(body), {
          type: TYPES[extname(path)],
          ...options,
        }),
      options.site,
    );
  }

  folder(path, files, options) {
    for (const [name, body] of Object.entries(files)) this.file(`${path}/${name}`, body, options);
    return this.url(`${path}/${Object.keys(files).find((name) => name.startsWith('index.'))}`);
  }

  /** A link that the test extractor resolves to this info dictionary, or to what this function returns. */
  info(name, info, site) {
    this.route(`/api/${name}`, (request, response) =>
      response.end(JSON.stringify(typeof info === 'function' ? info(request, response) : info)),
    );
    return this.url(`/watch/${name}`, site);
  }

  /** One video behind the test extractor. Its bytes are `tagged(id)` unless given. */
  video(id, { body = tagged(id), file, site, ...info } = {}) {
    return this.info(
      id,
      { id, title: `Video ${id}`, ext: 'mp4', url: this.file(`/media/${id}.mp4`, body, { site, ...file }), ...info },
      site,
    );
  }

  playlist(name, links, info) {
    return this.info(name, () => ({
      _type: 'playlist',
      id: name,
      title: name,
      entries: links.map((url) => ({ _type: 'url', url })),
      ...info,
    }));
  }

  hits(prefix) {
    return this.requests.filter(({ path }) => path.startsWith(prefix));
  }

  async serve(request, response) {
    const path = decodeURIComponent(request.url.split('?')[0]);
    const { headers, socket, url } = request;
    const seen = { path, url, headers, from: socket.remoteAddress, site: socket.localAddress, at: performance.now() };
    this.requests.push(seen);
    if (this.latency) await sleep(this.latency);
    const status = this.intercept(seen) ?? (this.routes.has(path) ? undefined : 404);
    if (status === 'reset') socket.destroy();
    else if (status) response.writeHead(status).end();
    else await this.routes.get(path)(request, response);
  }

  close() {
    for (const server of this.servers) server.close().closeAllConnections();
  }
}

async function sendFile(
  request,
  response,
  whole,
  { type = 'application/octet-stream', length = true, cut = 1, rate, gate, drips, headers },
) {
  const [, from, to] = (length && /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '')) || [];
  const start = Number(from ?? 0);
  const end = to ? Math.min(Number(to) + 1, whole.length) : whole.length;
  if (from && start >= whole.length)
    return response.writeHead(416, { 'content-range': `bytes */${whole.length}` }).end();
  // Without this, Node would send chunks, whose missing end a client can notice.
  response.useChunkedEncodingByDefault = false;
  response.writeHead(from ? 206 : 200, {
    'content-type': type,
    ...(length ? { 'content-length': end - start, 'accept-ranges': 'bytes' } : { connection: 'close' }),
    ...(from && { 'content-range': `bytes ${start}-${end - 1}/${whole.length}` }),
    ...headers,
  });
  const last = Math.min(end, Math.floor(whole.length * cut));
  const middle = Math.floor(whole.length / 2);
  const began = performance.now();
  for (let at = start; at < last && !response.destroyed; ) {
    const isDrip = drips && at >= middle && !(await Promise.race([gate.then(() => true), sleep(100)]));
    if (gate && at >= middle && !isDrip) await gate;
    const step = isDrip ? 1024 : rate ? Math.ceil(rate / 50) : last;
    const next = Math.min(last, at + step, gate && at < middle ? middle : last);
    response.write(whole.subarray(at, next));
    at = next;
    if (rate && at < last) await sleep(Math.max(began + ((at - start) / rate) * 1000 - performance.now(), 0));
  }
  return last < end && length ? response.socket?.end() : response.end();
}

/** A promise with its `open` function. */
export function gate() {
  let open;
  return Object.assign(
    new Promise((resolve) => {
      open = resolve;
    }),
    { open },
  );
}

/** A live HLS stream that gains a segment every half second. */
export function liveStream(origin, name, files) {
  const segments = Object.keys(files).filter((file) => file.endsWith('.ts')).length;
  origin.folder(`/${name}`, files);
  let began;
  const url = origin.route(`/${name}/live.m3u8`, (_, response) => {
    began ??= Date.now();
    const count = Math.min(3 + Math.floor((Date.now() - began) / 500), segments);
    const lines = Array.from({ length: count }, (_, index) => `#EXTINF:1,\nindex${index}.ts`);
    response
      .writeHead(200, { 'content-type': TYPES['.m3u8'] })
      .end(['#EXTM3U', '#EXT-X-TARGETDURATION:1', '#EXT-X-MEDIA-SEQUENCE:0', ...lines, ''].join('\n'));
  });
  return origin.info(name, {
    id: name,
    title: 'On air',
    is_live: true,
    formats: [{ url, protocol: 'm3u8', ext: 'mp4' }],
  });
}
