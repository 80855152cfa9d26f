import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { codeOf, messageOf } from '../../utils/errors.ts';

const PROBE_MS = 5000;
const VARIABLES = ['http_proxy', 'https_proxy', 'all_proxy'].flatMap((name) => [name, name.toUpperCase()]);

/** A proxy goes through the environment: as an argument, its password would show in the process list. */
export function proxyEnvironment(proxy: string | undefined): Record<string, string | null> {
  if (!proxy) return {};
  // yt-dlp resolves names through a socks5 proxy anyway, and old versions do not know socks5h.
  const address = proxy.replace(/^socks5h:/i, 'socks5:');
  return { ...Object.fromEntries(VARIABLES.map((name) => [name, address])), no_proxy: null, NO_PROXY: null };
}

/** aria2c and ffmpeg speak only to plain HTTP proxies, and silently go direct past any other. */
export function onlyYtdlpCanUse(proxy: string | undefined): boolean {
  const addresses = proxy ? [proxy] : VARIABLES.map((name) => process.env[name] ?? '');
  return addresses.some((address) => /^(?!http:)\w+:\/\//i.test(address));
}

/** Why the proxy itself cannot be used, or undefined when it answers. Old yt-dlp words a dead proxy like a dead site. */
export async function probeProxy(proxy: string): Promise<string | undefined> {
  const url = new URL(proxy);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const secure = url.protocol === 'https:';
  const port = Number(url.port) || (secure ? 443 : url.protocol === 'http:' ? 80 : 1080);
  const socket = secure
    ? connectTls({ host, port, servername: isIP(host) ? undefined : host })
    : connect({ host, port });
  const signal = AbortSignal.timeout(PROBE_MS);
  socket.on('error', () => {}).on('end', () => socket.destroy(new Error('it closed the connection')));
  try {
    await once(socket, secure ? 'secureConnect' : 'connect', { signal });
    return url.protocol.startsWith('socks') ? await greetSocks(socket, url, signal) : undefined;
  } catch (error) {
    return signal.aborted ? 'it does not answer' : codeOf(error) || messageOf(error);
  } finally {
    socket.destroy();
  }
}

async function greetSocks(socket: Socket, url: URL, signal: AbortSignal): Promise<string | undefined> {
  const ask = async (...parts: (number | Buffer)[]): Promise<Buffer> => {
    socket.write(Buffer.concat(parts.map((part) => (typeof part === 'number' ? Buffer.of(part) : part))));
    return (await once(socket, 'data', { signal }))[0] as Buffer;
  };
  const [version, method] = await (url.username ? ask(5, 2, 0, 2) : ask(5, 1, 0));
  if (version !== 5) return 'it is not a SOCKS5 proxy';
  if (method !== 2) return method === 0 ? undefined : 'it wants a user name and a password';
  const [user, password] = [
    Buffer.from(decodeURIComponent(url.username)),
    Buffer.from(decodeURIComponent(url.password)),
  ];
  return (await ask(1, user.length, user, password.length, password))[1] === 0 ? undefined : 'it refused the password';
}
