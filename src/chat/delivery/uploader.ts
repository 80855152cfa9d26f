import { basename } from 'node:path';
import { botIdOf } from '../../bot-api/client.ts';
import type { Origin } from '../../bot-api/origin.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import { type FileMessage, type SentFile, sendFiles } from './send-files.ts';
import type { FileSenderOptions } from './sender-options.ts';
import type { MediaKind, Uploaded } from './upload.ts';
import { StoppedError } from './upload-failure.ts';
import { type FinalFailure, UploadRetrier } from './upload-retrier.ts';

/** After this long, a further file of the same request counts as a new event. */
const SAME_REQUEST_SECONDS = 600;

export type SendOutcome = { result: SentFile[] } | { failure: FinalFailure; isRepeat?: boolean };

/** What has happened to the files of one request. */
interface Request {
  at: number;
  hasRung: boolean;
  forbidden: Map<MediaKind, FinalFailure>;
}

/** Sends files so that one request rings once, and is refused once. It knows which files Telegram already has. */
export class Uploader {
  readonly retrier: UploadRetrier;
  private readonly requests = new Map<string, Request>();

  constructor(private readonly options: FileSenderOptions) {
    this.retrier = new UploadRetrier(options.outbox, options.signal);
  }

  /** Names a file's content. A file id works only for the bot that got it. */
  keyOf(itemId: number, path: string, bytes: number): string {
    return [botIdOf(this.options.api.token), itemId, basename(path), bytes].join(' ');
  }

  known(key: string): Uploaded | undefined {
    return this.options.uploadStore.get(key);
  }

  /** Sends a file by its id. Undefined when Telegram does not have it, or no longer knows the id. */
  async sendKnown(key: string, send: (file: Uploaded) => Promise<SendOutcome>): Promise<SendOutcome | undefined> {
    const known = this.known(key);
    const outcome = known && (await send(known));
    return outcome && 'failure' in outcome && outcome.failure.kind === 'refused' ? undefined : outcome;
  }

  /** To be called in the transaction that advances the delivery. */
  recordSent(sent: SentFile, itemId: number, key: string): void {
    const { core, sentMessages } = this.options;
    if (sent.uploaded) this.options.uploadStore.put(key, sent.uploaded, core.clock());
    sentMessages.add(sent, { taskId: itemId });
  }

  async send(delivery: Delivery, message: Omit<FileMessage, 'origin'>): Promise<SendOutcome> {
    const { api, core, deliveries, signal } = this.options;
    const request = this.requestOf(delivery);
    const kind = message.files[0]?.kind ?? 'document';
    const refusal = request.forbidden.get(kind);
    if (refusal) return { failure: refusal, isRepeat: true };
    const upload = async (): Promise<SentFile[]> => {
      // The turn may come only after a long wait.
      if (!deliveries.isDue(delivery.id)) throw new StoppedError();
      return sendFiles(api, core.config, { ...message, origin: delivery, isSilent: request.hasRung }, signal);
    };
    const outcome = await this.retrier.run(delivery.chatId, upload);
    request.at = core.clock();
    if ('result' in outcome) request.hasRung = true;
    else if (outcome.failure.kind === 'no-right') request.forbidden.set(kind, outcome.failure);
    return outcome;
  }

  private requestOf({ chatId, replyTo }: Origin): Request {
    const now = this.options.core.clock();
    for (const [key, { at }] of this.requests) if (now - at >= SAME_REQUEST_SECONDS) this.requests.delete(key);
    const key = `${chatId} ${replyTo}`;
    const request = this.requests.get(key) ?? { at: now, hasRung: false, forbidden: new Map() };
    this.requests.set(key, request);
    return request;
  }
}
