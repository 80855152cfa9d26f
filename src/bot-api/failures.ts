import { STATUS_CODES } from 'node:http';
import { GrammyError, HttpError } from 'grammy';
import { codeOf, messageOf } from '../utils/errors.ts';
import { redact } from '../utils/redact.ts';

const DEFAULT_FLOOD_SECONDS = 5;
/** The statuses with which a gateway refuses one request, and would refuse it again. */
const REFUSING_STATUSES = [400, 413, 414, 415, 422];

/** An answer that is not the Bot API's, such as the error page of a gateway in front of it. */
export class GatewayError extends Error {
  constructor(
    readonly status: number,
    readonly retryAfter?: number,
  ) {
    super(`${status} ${STATUS_CODES[status] ?? ''}, which is not an answer of the Bot API`);
  }
}

/** The connection ended before the whole request had been written, so the server cannot have acted on it. */
export class UnsentError extends Error {}

export type TelegramFailure =
  | { kind: 'flood'; seconds: number }
  /** Telegram cannot be reached, or has an error of its own. */
  | { kind: 'outage' }
  /** The bot may not write to this chat, until somebody changes that. */
  | { kind: 'barred' }
  | { kind: 'token' }
  | { kind: 'refused' };

export function failureOf(error: unknown): TelegramFailure {
  const cause = causeOf(error);
  if (cause instanceof GatewayError) return failureOfGateway(cause);
  if (error instanceof HttpError) return { kind: 'outage' };
  if (!(error instanceof GrammyError)) return { kind: 'refused' };
  const { error_code: code, description } = error;
  if (code === 429) return { kind: 'flood', seconds: error.parameters.retry_after ?? DEFAULT_FLOOD_SECONDS };
  if (description.includes('method not found')) return { kind: 'refused' };
  if (code === 401 || code === 404 || description === 'Logged out') return { kind: 'token' };
  if (code === 403 || /chat not found|not enough rights|no rights/.test(description)) return { kind: 'barred' };
  return { kind: code >= 500 ? 'outage' : 'refused' };
}

function failureOfGateway({ status, retryAfter }: GatewayError): TelegramFailure {
  if (status === 429) return { kind: 'flood', seconds: retryAfter ?? DEFAULT_FLOOD_SECONDS };
  return { kind: REFUSING_STATUSES.includes(status) ? 'refused' : 'outage' };
}

export const causeOf = (error: unknown): unknown => (error instanceof HttpError ? error.error : error);

/** Whether the Bot API itself refused, in these words. */
export const isRefusal = (error: unknown, words: RegExp): boolean =>
  error instanceof GrammyError && words.test(error.description);

/** grammY's errors carry the token in their causes, so only this is ever logged or shown. */
export function describeFailure(error: unknown): string {
  if (error instanceof GrammyError) return error.description;
  const cause = causeOf(error);
  return codeOf(cause) || redact(messageOf(cause));
}
