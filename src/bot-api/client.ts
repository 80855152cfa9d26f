import { Api, type ApiClientOptions } from 'grammy';
import type { Config } from '../config.ts';
import { proxyAgent } from '../utils/http.ts';
import { fetchAnswer } from './fetch.ts';
import type { Origin } from './origin.ts';

export type TelegramSettings = Pick<Config, 'TELEGRAM_API_ROOT' | 'TELEGRAM_PROXY' | 'TELEGRAM_LOCAL_SERVER'>;

export const CALL_SECONDS = 60;
export const UPLOAD_SECONDS = 3600;

export async function clientOptions(settings: TelegramSettings, timeoutSeconds: number): Promise<ApiClientOptions> {
  const agent = await proxyAgent(settings.TELEGRAM_PROXY);
  return {
    apiRoot: settings.TELEGRAM_API_ROOT,
    timeoutSeconds,
    baseFetchConfig: agent && { agent, compress: true },
    fetch: fetchAnswer as ApiClientOptions['fetch'],
  };
}

export async function createApi(
  token: string,
  settings: TelegramSettings,
  timeoutSeconds: number,
  onMoved?: OnChatMoved,
): Promise<Api> {
  return retryMovedChats(new Api(token, await clientOptions(settings, timeoutSeconds)), onMoved);
}

export type OnChatMoved = (from: number, to: number) => void;

export const CLOSED_TOPIC = /thread not found|TOPIC_(?:CLOSED|DELETED)/;

/** A group that became a supergroup, or whose topic was closed or deleted, still gets its messages. */
export function retryMovedChats(api: Api, onMoved?: OnChatMoved): Api {
  api.config.use(async (call, method, payload, signal) => {
    const answer = await call(method, payload, signal);
    if (answer.ok) return answer;
    const movedTo = answer.parameters?.migrate_to_chat_id;
    if (movedTo && 'chat_id' in payload) onMoved?.(Number(payload.chat_id), movedTo);
    if (!method.startsWith('send')) return answer;
    // A reply goes to the topic of the message that it answers, and that message's id means nothing in a new chat.
    const unthreaded = { ...payload, message_thread_id: undefined, reply_parameters: undefined };
    if (movedTo) return call(method, { ...unthreaded, chat_id: movedTo }, signal);
    return CLOSED_TOPIC.test(answer.description) ? call(method, unthreaded, signal) : answer;
  });
  return api;
}

export const botIdOf = (token: string): number => Number.parseInt(token, 10);

/** Unset, any server but Telegram's own may be a local one, and is given the chance. */
export const mayBeLocal = (settings: TelegramSettings): boolean =>
  settings.TELEGRAM_LOCAL_SERVER ?? new URL(settings.TELEGRAM_API_ROOT).hostname !== 'api.telegram.org';

export const addressTo = ({ threadId, replyTo }: Origin) => ({
  message_thread_id: threadId ?? undefined,
  reply_parameters: replyTo ? { message_id: replyTo, allow_sending_without_reply: true } : undefined,
});

/** grammY types its signals after a polyfill, which Node's own satisfy. */
export const asApiSignal = (signal: AbortSignal): Parameters<Api['getMe']>[0] =>
  signal as unknown as Parameters<Api['getMe']>[0];
