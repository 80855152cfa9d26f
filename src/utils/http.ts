import type { Agent } from 'node:http';
import { codeOf, messageOf } from './errors.ts';
import { redact } from './redact.ts';

export class HttpStatusError extends Error {
  constructor(readonly status: number) {
    super(`HTTP ${status}`);
  }
}

/** An agent that sends every request through the proxy; none without one. */
export async function proxyAgent(proxy: string | undefined): Promise<Agent | undefined> {
  if (!proxy) return undefined;
  const { ProxyAgent } = await import('proxy-agent');
  // With plain socks5 the agent would look names up outside the proxy.
  const address = proxy.replace(/^socks5:/, 'socks5h:');
  return new ProxyAgent({ getProxyForUrl: () => address });
}

export interface FetchOptions {
  agent: Agent | undefined;
  maxBytes: number;
  seconds: number;
  signal?: AbortSignal;
}

export async function fetchBytes(url: string, { agent, maxBytes, seconds, signal }: FetchOptions): Promise<Buffer> {
  const { default: fetch } = await import('node-fetch');
  try {
    const response = await fetch(url, { agent, size: maxBytes, timeout: seconds * 1000, signal });
    const body = await response.buffer();
    if (!response.ok) throw new HttpStatusError(response.status);
    return body;
  } catch (error) {
    // node-fetch quotes the address, which may hold the bot token.
    throw error instanceof HttpStatusError ? error : new Error(codeOf(error) || redact(messageOf(error)));
  }
}
