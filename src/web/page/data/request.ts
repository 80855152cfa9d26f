import type { ApiError } from '../../api/types.ts';
import { queryOf } from './route.ts';

export const API_ROOT = 'api/v1/';

export class UnreachableError extends Error {
  constructor() {
    super('autodl cannot be reached. Check that it is running, then try again.');
  }
}

interface RequestOptions {
  query?: Parameters<typeof queryOf>[0];
  /** A file is sent as it is, and anything else as JSON. */
  body?: object;
  signal?: AbortSignal;
}

/** Calls the API. Throws an error whose message can be shown. */
export async function request<Answer>(method: string, path: string, options: RequestOptions = {}): Promise<Answer> {
  const { query = {}, body, signal } = options;
  const isFile = body instanceof Blob;
  const response = await fetch(API_ROOT + path + queryOf(query), {
    method,
    signal,
    headers: body && { 'content-type': isFile ? 'application/octet-stream' : 'application/json' },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => {
    throw new UnreachableError();
  });
  const answer: unknown = await response.json().catch(() => undefined);
  if (response.ok && answer !== undefined) return answer as Answer;
  if (!isApiError(answer)) throw proxyError(response.status);
  // Without a session, the server answers the page's own address with its sign-in form.
  if (answer.code === 'unauthorized') location.reload();
  throw new Error(answer.error);
}

const isApiError = (answer: unknown): answer is ApiError =>
  typeof answer === 'object' && answer !== null && 'error' in answer && 'code' in answer;

/** For an answer that is not autodl's own. */
function proxyError(status: number): Error {
  if (status === 413) return new Error('That is more than the reverse proxy in front of autodl lets through.');
  if (status === 504) return new Error('The reverse proxy stopped waiting. autodl may still be working on it.');
  if (status === 502 || status === 503) return new UnreachableError();
  return new Error(`The answer (status ${status}) did not come from autodl. Reload the page.`);
}
