import { codeOf } from '../../utils/errors.ts';
import { HttpStatusError } from '../../utils/http.ts';

const ANSWER_SECONDS = 10;
const MAX_ANSWER_BYTES = 4 * 1024 ** 2;

export interface RequestOptions {
  headers?: Record<string, string>;
  /** Sent by POST, as JSON. */
  body?: unknown;
  signal?: AbortSignal;
}

/** Returns the answer's text. The message of an error holds no address, since that may hold a secret. */
export async function request(url: string, { headers, body, signal }: RequestOptions): Promise<string> {
  const { default: fetch } = await import('node-fetch');
  const timeout = AbortSignal.timeout(ANSWER_SECONDS * 1000);
  const isPost = body !== undefined;
  try {
    const response = await fetch(url, {
      method: isPost ? 'POST' : 'GET',
      headers: { 'User-Agent': 'autodl', ...(isPost && { 'Content-Type': 'application/json' }), ...headers },
      body: isPost ? JSON.stringify(body) : undefined,
      // A redirect would take the token elsewhere, or turn the POST into a GET that seems to succeed.
      redirect: 'manual',
      size: MAX_ANSWER_BYTES,
      signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
    });
    const text = await response.text().catch(() => '');
    if (!response.ok) throw new HttpStatusError(response.status);
    return text;
  } catch (error) {
    if (error instanceof HttpStatusError) throw error;
    throw new Error(timeout.aborted ? `no answer for ${ANSWER_SECONDS}s` : codeOf(error) || 'the request failed');
  }
}

/** Undefined when the text is no JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
