import type { Agent } from 'node:http';
import { getDefaultAutoSelectFamilyAttemptTimeout, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { codeOf, messageOf } from './errors.ts';
import { redact } from './redact.ts';
import { timerDelay } from './time.ts';

// Long enough for a handshake whose first two packets are lost, which TCP repeats after one and three seconds.
const CONNECT_ATTEMPT_MS = 3500;

export class HttpStatusError extends Error {
  constructor(readonly status: number) {
    super(`HTTP ${status}`);
  }
}

/**
 * Node abandons each address of a host but the last after 250 ms, so with slow IPv4 and dead IPv6 nothing connects.
 * This raises that limit for every connection of the process.
 */
export function allowSlowConnections(): void {
  setDefaultAutoSelectFamilyAttemptTimeout(Math.max(getDefaultAutoSelectFamilyAttemptTimeout(), CONNECT_ATTEMPT_MS));
}

/** Picks the agent for each request, since a redirect can lead from http to https. */
export type ProxyAgent = (url: { protocol: string | null }) => Agent;

/** Sends every request through the proxy; undefined without one. */
export async function proxyAgent(proxy: string | undefined): Promise<ProxyAgent | undefined> {
  if (!proxy) return undefined;
  if (/^socks/i.test(proxy)) {
    const { SocksProxyAgent } = await import('socks-proxy-agent');
    // With plain socks5 the agent would look names up outside the proxy.
    const agent = new SocksProxyAgent(proxy.replace(/^socks5:/i, 'socks5h:'));
    return () => agent;
  }
  const { HttpProxyAgent } = await import('http-proxy-agent');
  const { HttpsProxyAgent } = await import('https-proxy-agent');
  const forwarding = new HttpProxyAgent(proxy);
  const tunnelling = new HttpsProxyAgent(proxy);
  return ({ protocol }) => (protocol === 'https:' ? tunnelling : forwarding);
}

export interface FetchOptions {
  agent: ProxyAgent | undefined;
  maxBytes: number;
  /** How long the server may send nothing. */
  seconds: number;
  signal?: AbortSignal;
  onProgress?(bytes: number, total: number | undefined): void;
}

export async function fetchBytes(url: string, options: FetchOptions): Promise<Buffer> {
  const { default: fetch } = await import('node-fetch');
  const { agent, maxBytes, seconds, onProgress } = options;
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), timerDelay(seconds));
  const signal = options.signal ? AbortSignal.any([options.signal, silence.signal]) : silence.signal;
  // Called for each request, so a redirect counts as an answer.
  const agentFor = (address: Parameters<ProxyAgent>[0]): Agent | undefined => {
    timer.refresh();
    return agent?.(address);
  };
  try {
    const response = await fetch(url, { agent: agentFor, size: maxBytes, signal });
    const total = Number(response.headers.get('content-length')) || undefined;
    const reading = response.buffer();
    let bytes = 0;
    response.body.on('data', (chunk: Buffer) => {
      timer.refresh();
      bytes += chunk.length;
      if (response.ok) onProgress?.(bytes, total);
    });
    const body = await reading;
    if (!response.ok) throw new HttpStatusError(response.status);
    return body;
  } catch (error) {
    if (error instanceof HttpStatusError) throw error;
    if (silence.signal.aborted) throw new Error(`no answer for ${seconds}s`);
    // node-fetch quotes the address, which may hold the bot token.
    throw new Error(codeOf(error) || redact(messageOf(error)));
  } finally {
    clearTimeout(timer);
  }
}
