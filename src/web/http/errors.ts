import { isStorageError } from '../../database/errors.ts';
import { messageOf, UserError } from '../../utils/errors.ts';
import type { Logger } from '../../utils/logger.ts';
import { redact } from '../../utils/redact.ts';

export const STATUS_OF = {
  invalid: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  refused: 409,
  too_large: 413,
  too_many: 429,
  internal: 500,
  unavailable: 503,
} as const;

export type ErrorCode = keyof typeof STATUS_OF;

export class HttpError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

/** The one shape of every error. */
export function errorResponse({ code, message, headers }: HttpError): Response {
  return Response.json({ error: redact(message), code }, { status: STATUS_OF[code], headers });
}

/** Logs what nobody expected. The request's address is never logged, since it may hold a secret. */
export function toHttpError(error: unknown, log: Logger): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof UserError) return new HttpError(error.kind, error.message);
  log.error({ err: error }, 'A request to the page failed');
  if (isStorageError(error))
    return new HttpError('unavailable', `The database cannot be written (${messageOf(error)}). Try again.`);
  return new HttpError('internal', `That did not work: ${messageOf(error)}`);
}
