import { once } from 'node:events';
import { createServer as createHttpServer, request as httpRequest } from 'node:http';
import { connect, createServer } from 'node:net';

export const PROXY_PASSWORD = 'pr0xy-s3cret';
const LOGIN = `user:${PROXY_PASSWORD}`;

// Each proxy connects from an address of its own, which is how the origin tells it from a direct request.

const isLoopback = (host) => /^127\./.test(host);

async function started(server, scheme, exit) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { url: `${scheme}://${LOGIN}@127.0.0.1:${server.address().port}`, exit, close };
}

function tunnel(client, host, port, exit, [accepted, refused]) {
  if (!isLoopback(host)) return client.end(refused);
  const upstream = connect({ host, port, localAddress: exit }, () => {
    client.write(accepted);
    client.pipe(upstream).pipe(client);
  });
  client.on('close', () => upstream.destroy());
  return upstream.on('error', () => client.end(refused));
}

export function httpProxy(exit = '127.0.0.8') {
  const isAllowed = ({ headers }) =>
    headers['proxy-authorization'] === `Basic ${Buffer.from(LOGIN).toString('base64')}`;
  const server = createHttpServer((request, response) => {
    if (!isAllowed(request)) return response.writeHead(407, { 'proxy-authenticate': 'Basic realm="test"' }).end();
    if (!isLoopback(new URL(request.url).hostname)) return response.writeHead(502).end();
    const upstream = httpRequest(
      request.url,
      { method: request.method, headers: request.headers, localAddress: exit, agent: false },
      (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    response.on('close', () => upstream.destroy());
    return request.pipe(upstream.on('error', () => response.destroy()));
  });
  server.on('connect', (request, client) => {
    const [host, port] = request.url.split(':');
    if (isAllowed(request))
      tunnel(client, host, Number(port), exit, ['HTTP/1.1 200 OK\r\n\r\n', 'HTTP/1.1 502 Bad Gateway\r\n\r\n']);
    else client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
  });
  return started(server, 'http', exit);
}

export function socksProxy(exit = '127.0.0.9') {
  const greet = async (client) => {
    const read = async () => (await once(client, 'data'))[0];
    await read();
    client.write(Buffer.of(5, 2));
    const login = await read();
    const allowed = `${login.subarray(2, 2 + login[1])}:${login.subarray(3 + login[1])}` === LOGIN;
    client.write(Buffer.of(1, allowed ? 0 : 1));
    if (!allowed) return client.end();
    const target = await read();
    const host = target[3] === 1 ? target.subarray(4, 8).join('.') : target.subarray(5, -2).toString();
    return tunnel(
      client,
      host,
      target.readUInt16BE(target.length - 2),
      exit,
      [0, 4].map((code) => Buffer.of(5, code, 0, 1, 0, 0, 0, 0, 0, 0)),
    );
  };
  return started(
    createServer((client) => greet(client).catch(() => {})),
    'socks5',
    exit,
  );
}

/** A loopback port that nothing listens on. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
