import { GrammyError } from 'grammy';
import { causeOf, describeFailure, failureOf, GatewayError, isRefusal, UnsentError } from '../../bot-api/failures.ts';

const NEVER_CONNECTED = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ENETUNREACH|EHOSTUNREACH)$/;
const NO_RIGHT_TO_SEND = /rights to send (?!text)|CHAT_SEND_\w+_FORBIDDEN/;
const GATEWAY_TIMEOUTS = [408, 504, 524];
/** A gateway's error that comes later than this may mean that the server closed a quiet connection. */
const QUICK_ANSWER_SECONDS = 10;

/** The server took a file's path for a web address, so it is no local one and has the limit of Telegram's own. */
export class NotLocalError extends Error {}

/** The upload was not begun, since its delivery is no longer due. */
export class StoppedError extends Error {}

export type UploadFailure =
  | { kind: 'stopped' }
  | { kind: 'flood'; seconds: number }
  /** The size is over the limit of Telegram's own server, or with `byGateway` over one that is not known. */
  | { kind: 'too-large'; byGateway: boolean }
  /** Nothing reached the server. */
  | { kind: 'unreachable'; cause: string }
  /** It did not arrive, and may the next time. */
  | { kind: 'interrupted'; cause: string }
  /** It was handed over whole, and may have arrived. */
  | { kind: 'unanswered'; cause: string }
  /** The chat allows no files of this kind from the bot. */
  | { kind: 'no-right'; cause: string }
  | { kind: 'barred' | 'refused'; cause: string };

/** What an error means for an upload that had run for that long. */
export function uploadFailureOf(error: unknown, seconds: number): UploadFailure {
  if (error instanceof StoppedError) return { kind: 'stopped' };
  const gatewayStatus = gatewayStatusOf(error);
  const isOverLimit = error instanceof NotLocalError || (error instanceof GrammyError && error.error_code === 413);
  if (isOverLimit || gatewayStatus === 413) return { kind: 'too-large', byGateway: !isOverLimit };
  const cause = describeFailure(error);
  if (isRefusal(error, NO_RIGHT_TO_SEND)) return { kind: 'no-right', cause };
  const failure = failureOf(error);
  if (failure.kind === 'flood') return failure;
  if (failure.kind === 'token' || NEVER_CONNECTED.test(cause)) return { kind: 'unreachable', cause };
  if (failure.kind !== 'outage') return { kind: failure.kind, cause };
  return { kind: mayHaveArrived(error, seconds) ? 'unanswered' : 'interrupted', cause };
}

function mayHaveArrived(error: unknown, seconds: number): boolean {
  if (causeOf(error) instanceof UnsentError) return false;
  if (error instanceof GrammyError) return GATEWAY_TIMEOUTS.includes(error.error_code);
  const status = gatewayStatusOf(error);
  if (status === undefined || GATEWAY_TIMEOUTS.includes(status)) return true;
  return status >= 500 && seconds > QUICK_ANSWER_SECONDS;
}

function gatewayStatusOf(error: unknown): number | undefined {
  const cause = causeOf(error);
  return cause instanceof GatewayError ? cause.status : undefined;
}
