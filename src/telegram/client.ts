import { Api, type ApiClientOptions, GrammyError, HttpError } from 'grammy';
import type { Config } from '../config.ts';
import { codeOf, messageOf, UserError } from '../utils/errors.ts';
import { proxyAgent } from '../utils/http.ts';
import { redact } from '../utils/redact.ts';
import type { Origin } from './origin.ts';

export type TelegramSettings = Pick<Config, 'TELEGRAM_API_ROOT' | 'TELEGRAM_PROXY' | 'TELEGRAM_LOCAL_SERVER'>;

export const CALL_SECONDS = 60;
export const UPLOAD_SECONDS = 3600;

export async function clientOptions(settings: TelegramSettings, timeoutSeconds: number): Promise<ApiClientOptions> {
  const agent = await proxyAgent(settings.TELEGRAM_PROXY);
  return {
    apiRoot: settings.TELEGRAM_API_ROOT,
    timeoutSeconds,
    ...(agent && { baseFetchConfig: { agent, compress: true } }),
  };
}

export async function createApi(token: string, settings: TelegramSettings, timeoutSeconds: number): Promise<Api> {
  return retryMovedChats(new Api(token, await clientOptions(settings, timeoutSeconds)));
}

/** A group that became a supergroup, or a topic that was deleted, still gets its messages. */
export function retryMovedChats(api: Api): Api {
  api.config.use(async (call, method, payload, signal) => {
    const answer = await call(method, payload, signal);
    if (answer.ok || !method.startsWith('send')) return answer;
    const moved = answer.parameters?.migrate_to_chat_id;
    if (moved) return call(method, { ...payload, chat_id: moved }, signal);
    return /thread not found|TOPIC_(?:CLOSED|DELETED)/.test(answer.description)
      ? call(method, { ...payload, message_thread_id: undefined }, signal)
      : answer;
  });
  return api;
}

/** Unset, any server but Telegram's own may be a local one, and is given the chance. */
export const mayBeLocal = (settings: TelegramSettings): boolean =>
  settings.TELEGRAM_LOCAL_SERVER ?? new URL(settings.TELEGRAM_API_ROOT).hostname !== 'api.telegram.org';

export const addressTo = ({ threadId, replyTo }: Origin) => ({
  message_thread_id: threadId ?? undefined,
  reply_parameters: replyTo ? { message_id: replyTo, allow_sending_without_reply: true } : undefined,
});

export type TelegramFailure =
  | { kind: 'flood'; seconds: number }
  /** Telegram cannot be reached, or has an error of its own. */
  | { kind: 'outage' }
  /** The bot may not write to this chat, until somebody changes that. */
  | { kind: 'barred' }
  | { kind: 'token' }
  | { kind: 'refused' };

export function failureOf(error: unknown): TelegramFailure {
  if (error instanceof HttpError) return { kind: 'outage' };
  if (!(error instanceof GrammyError)) return { kind: 'refused' };
  const { error_code: code, description } = error;
  if (code === 429) return { kind: 'flood', seconds: error.parameters.retry_after ?? 5 };
  if (code === 401 || code === 404 || description === 'Logged out') return { kind: 'token' };
  if (code === 403 || /chat not found|not enough rights/.test(description)) return { kind: 'barred' };
  return { kind: code >= 500 || code === undefined ? 'outage' : 'refused' };
}

/** grammY's errors carry the token in their causes, so only this is ever logged or shown. */
export function describeFailure(error: unknown): string {
  if (error instanceof GrammyError) return error.description;
  const cause = error instanceof HttpError ? error.error : error;
  return codeOf(cause) || redact(messageOf(cause));
}

export const rejectedToken = (): UserError =>
  new UserError(
    'Telegram rejects TELEGRAM_BOT_TOKEN: it is mistyped or has been revoked. Get a new one from @BotFather.',
  );

/** grammY types its signals after a polyfill, which Node's own satisfy. */
export const asApiSignal = (signal: AbortSignal): Parameters<Api['getMe']>[0] =>
  signal as unknown as Parameters<Api['getMe']>[0];
