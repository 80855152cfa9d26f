import { basename } from 'node:path';
import { findTask } from '../../actions/queue/tasks.ts';
import { botIdOf } from '../../bot-api/client.ts';
import type { Origin } from '../../bot-api/origin.ts';
import { type FileMessage, type SentFile, sendFiles } from './send-files.ts';
import type { FileSenderOptions } from './sender-options.ts';
import type { MediaKind, Uploaded } from './upload.ts';
import { type FinalFailure, UploadRetrier } from './upload-retrier.ts';

/** After this long, a further file of the same request counts as a new event. */
const SAME_REQUEST_SECONDS = 600;

export type SendOutcome = { result: SentFile[] } | { failure: FinalFailure; isRepeat?: boolean };

/** What has happened to the files of the request that a chat was last served for. */
interface Request {
  replyTo: Origin['replyTo'];
  at: number;
  hasRung: boolean;
  forbidden: Map<MediaKind, FinalFailure>;
}

/** Sends files so that one request rings once, and is refused once. It knows which files Telegram already has. */
export class Uploader {
  readonly retrier: UploadRetrier;
  private readonly lastRequests = new Map<number, Request>();

  constructor(private readonly options: FileSenderOptions) {
    this.retrier = new UploadRetrier(options.outbox, options.signal);
  }

  /** Names a file's content. A file id works only for the bot that got it. */
  keyOf(taskId: number, path: string, bytes: number): string {
    const { core, api } = this.options;
    return [botIdOf(api.token), findTask(core, taskId)?.duplicateOf ?? taskId, basename(path), bytes].join(' ');
  }

  known(key: string): Uploaded | undefined {
    return this.options.uploadStore.get(key);
  }

  /** To be called in the transaction that advances the delivery. */
  recordSent(sent: SentFile, taskId: number, key: string): void {
    const { core, sentMessages } = this.options;
    if (sent.uploaded) this.options.uploadStore.put(key, sent.uploaded, core.clock());
    sentMessages.add(sent, { taskId });
  }

  async send(message: FileMessage): Promise<SendOutcome> {
    const { api, core, signal } = this.options;
    const request = this.requestOf(message.origin);
    const kind = message.files[0]?.kind ?? 'document';
    const refusal = request.forbidden.get(kind);
    if (refusal) return { failure: refusal, isRepeat: true };
    const upload = (): Promise<SentFile[]> =>
      sendFiles(api, core.config, { ...message, isSilent: request.hasRung }, signal);
    const outcome = await this.retrier.run(message.origin.chatId, upload);
    request.at = core.clock();
    if ('result' in outcome) request.hasRung = true;
    else if (outcome.failure.kind === 'no-right') request.forbidden.set(kind, outcome.failure);
    return outcome;
  }

  private requestOf({ chatId, replyTo }: Origin): Request {
    const now = this.options.core.clock();
    const last = this.lastRequests.get(chatId);
    if (last && last.replyTo === replyTo && now - last.at < SAME_REQUEST_SECONDS) return last;
    const request: Request = { replyTo, at: now, hasRung: false, forbidden: new Map() };
    this.lastRequests.set(chatId, request);
    return request;
  }
}
