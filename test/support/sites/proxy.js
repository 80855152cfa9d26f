import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';

const SELF_SIGNED = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=made-up -keyout -';

let keyAndCertificate;

/**
 * An HTTP proxy that forwards nothing: it answers CONNECT itself and hands each request to the made-up sites.
 * A site's `answer(request)` returns a Buffer, HTML, JSON or a `reply`, or undefined for a request that is not its own.
 */
export class SiteProxy {
  requests = [];
  sockets = new Set();

  static async start(sites) {
    keyAndCertificate ??= execFileSync('openssl', SELF_SIGNED.split(' '), { stdio: ['ignore', 'pipe', 'ignore'] });
    const proxy = new SiteProxy();
    const handle = (incoming, response) => proxy.handle(sites, incoming, response);
    const tls = createTlsServer({ key: keyAndCertificate, cert: keyAndCertificate }, handle);
    proxy.server = createServer(handle)
      .on('connection', (socket) => proxy.sockets.add(socket.on('error', () => {})))
      .on('connect', (_, socket) => {
        socket.write('HTTP/1.1 200 Connection established\r\n\r\n');
        tls.emit('connection', socket);
      });
    await once(proxy.server.listen(0, '127.0.0.1'), 'listening');
    proxy.url = `http://127.0.0.1:${proxy.server.address().port}`;
    return proxy;
  }

  async handle(sites, incoming, response) {
    const request = await readRequest(incoming);
    this.requests.push(request);
    let answer;
    for (const site of sites) answer ??= await site.answer(request);
    answer ??= reply(404, 'Not here');
    send(request, response, answer instanceof Reply ? answer : reply(200, answer));
  }

  close() {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }
}

class Reply {}

/** An answer with a status or headers of its own. */
export const reply = (status, body = '', headers = {}) => Object.assign(new Reply(), { status, body, headers });

async function readRequest(incoming) {
  const { method, headers } = incoming;
  const url = new URL(incoming.url, `https://${headers.host}`);
  const text = Buffer.concat(await incoming.toArray().catch(() => [])).toString();
  const json = text.startsWith('{') ? JSON.parse(text) : {};
  const query = Object.fromEntries(url.searchParams);
  return { method, headers, url, host: url.host, path: url.pathname, query, text, json };
}

function send(request, response, whole) {
  const { status, body, headers } = withinRange(whole, request.headers.range);
  const { type, bytes } = encodeBody(body);
  response.writeHead(status, {
    'content-type': type,
    'content-length': bytes.length,
    'accept-ranges': 'bytes',
    ...headers,
  });
  response.end(request.method === 'HEAD' ? undefined : bytes);
}

function withinRange(whole, range = '') {
  const { body, headers } = whole;
  const [, from, to] = /^bytes=(\d+)-(\d*)/.exec(range) ?? [];
  if (!from || !Buffer.isBuffer(body)) return whole;
  const first = Number(from);
  const last = Math.min(to ? Number(to) : Infinity, body.length - 1);
  if (first > last) return reply(416, '', { 'content-range': `bytes */${body.length}` });
  return reply(206, body.subarray(first, last + 1), {
    ...headers,
    'content-range': `bytes ${first}-${last}/${body.length}`,
  });
}

function encodeBody(body) {
  if (Buffer.isBuffer(body)) return { type: 'application/octet-stream', bytes: body };
  if (typeof body === 'string') return { type: 'text/html', bytes: Buffer.from(body) };
  return { type: 'application/json', bytes: Buffer.from(JSON.stringify(body)) };
}
