import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Api, GrammyError } from 'grammy';
import type { PlacedFile } from '../../attempt/attempt.ts';
import type { Queue } from '../../core.ts';
import type { Persistence } from '../../database/write-retrier.ts';
import { splitIntoParts } from '../../media/parts.ts';
import type { Origin } from '../../queue/tasks/batch-store.ts';
import { describeTrouble, troubleOf } from '../../telegram/client.ts';
import { removeTree } from '../../utils/files.ts';
import { formatBytes } from '../../utils/format.ts';
import { sleep, within } from '../../utils/time.ts';
import { button } from '../telegram/buttons.ts';
import { type Outbox, RANK } from '../telegram/outbox.ts';
import { type Content, code, inline, lines } from '../telegram/text.ts';
import type { Delivery } from './delivery-store.ts';
import { CLOUD_LIMIT, type Parcel, post, uploadLimit, wrap } from './upload.ts';
import { UploadStore } from './upload-store.ts';

const MAX_TRIES = 3;
const NEVER_LEFT = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ENETUNREACH|EHOSTUNREACH)$/;

/** Has a worker send a file that only it can see. Resolves to why that did not work, if it did not. */
export type RemoteSend = (
  worker: string,
  request: { path: string; title: string; origin: Origin },
) => Promise<string | undefined>;

export interface CourierParts {
  queue: Queue;
  outbox: Outbox;
  /** With a timeout long enough for an upload. */
  api: Api;
  persistence: Persistence;
  scratch: string;
  remoteSend?: RemoteSend;
  signal: AbortSignal;
}

/** Sends the files that are owed, one at a time for each chat. Nothing here can change a task. */
export class Courier {
  private readonly busyChats = new Set<number>();
  private readonly uploads: UploadStore;

  constructor(private readonly parts: CourierParts) {
    this.uploads = new UploadStore(parts.queue.db);
  }

  refresh(): void {
    const { queue, persistence, signal } = this.parts;
    for (const delivery of queue.deliveries.due()) {
      if (this.busyChats.has(delivery.chatId)) continue;
      this.busyChats.add(delivery.chatId);
      this.deliver(delivery)
        .catch((error) => {
          if (!signal.aborted) persistence.report(error);
          return sleep(5, signal);
        })
        .finally(() => {
          this.busyChats.delete(delivery.chatId);
          queue.bell.ringHere();
        });
    }
  }

  private async deliver(delivery: Delivery): Promise<void> {
    const { queue, scratch, signal, outbox } = this.parts;
    const folder = join(scratch, `parts-${delivery.id}`);
    const main = delivery.files[0]?.path ?? '';
    try {
      const files = delivery.inParts
        ? await splitIntoParts(main, CLOUD_LIMIT, folder, signal).then(asParts)
        : delivery.files.filter(({ role }) => role !== 'info' && role !== 'thumbnail');
      for (const file of files.slice(delivery.sent)) {
        const title = file.role === 'media' ? (delivery.title ?? '') : basename(file.path);
        const caption = delivery.inParts ? `${title} (${delivery.sent + 1}/${files.length})` : title;
        const excuse = await this.sendFile(delivery, file, caption);
        if (excuse) outbox.say(delivery, excuse, RANK.result);
        delivery.sent++;
        queue.deliveries.advance(delivery);
      }
    } catch (error) {
      if (signal.aborted || (await this.waitToRetry(delivery, error))) return;
      outbox.say(
        delivery,
        notSent(`It could not be sent (${describeTrouble(error)}).`, main, [
          button('Try again', 'send', delivery.taskId),
        ]),
        RANK.result,
      );
    } finally {
      removeTree(folder);
    }
    queue.deliveries.remove(delivery.id);
  }

  /** Returns what to say instead, when the file cannot go. */
  private async sendFile(
    delivery: Delivery,
    { path, bytes, role }: PlacedFile,
    caption: string,
  ): Promise<Content | undefined> {
    const { queue, scratch, api } = this.parts;
    const size = statSync(path, { throwIfNoEntry: false })?.size;
    const key = [
      api.token.split(':')[0],
      queue.tasks.get(delivery.taskId)?.duplicateOf ?? delivery.taskId,
      basename(path),
      size ?? bytes,
    ].join(' ');
    const known = this.uploads.get(key);
    try {
      if (known) return await this.post(delivery, { kind: known.kind, file: known.fileId, details: {} }, caption, key);
    } catch (error) {
      if (troubleOf(error).kind !== 'refused') throw error;
      this.uploads.forget(key);
    }
    if (size === undefined) return this.askWorker(delivery, path, caption);

    const offer = role === 'media' && !delivery.inParts ? [button('Send in parts', 'parts', delivery.taskId)] : [];
    const tooLarge = (limit: number): Content =>
      notSent(`It has ${formatBytes(size)}, and a bot can send ${limit / 1e6} MB.`, path, offer);
    if (size > uploadLimit(queue.config)) return tooLarge(uploadLimit(queue.config));
    try {
      return await this.post(delivery, await wrap(path, caption, queue.config, scratch), caption, key);
    } catch (error) {
      // A server that is not a local one refuses a path.
      const guessedLocal = size > CLOUD_LIMIT && !queue.config.TELEGRAM_LOCAL_SERVER;
      if (error instanceof GrammyError && (error.error_code === 413 || (guessedLocal && error.error_code === 400)))
        return tooLarge(CLOUD_LIMIT);
      throw error;
    }
  }

  private async post(delivery: Delivery, parcel: Parcel, caption: string, key: string): Promise<undefined> {
    const { api, signal, queue } = this.parts;
    const uploaded = await this.inTurn(delivery.chatId, () => post(api, delivery, parcel, caption, signal));
    if (uploaded.fileId) this.uploads.put(key, uploaded, queue.clock());
    return undefined;
  }

  private async askWorker(delivery: Delivery, path: string, title: string): Promise<Content | undefined> {
    const { remoteSend, queue } = this.parts;
    const { worker, chatId, threadId, replyTo } = delivery;
    if (!remoteSend || !worker || worker === queue.config.WORKER_NAME)
      return { text: lines('The file is gone. Send its link to download it again.', code(path)) };
    const problem = await this.inTurn(chatId, () =>
      remoteSend(worker, { path, title, origin: { chatId, threadId, replyTo } }),
    );
    return problem
      ? { text: lines(`It cannot be sent: ${problem}.`, inline(`It is on ${worker} at `, code(path))) }
      : undefined;
  }

  /** Starts in the chat's turn, but keeps the turn only briefly: a long upload must delay no reply. */
  private inTurn<T>(chatId: number, upload: () => Promise<T>): Promise<T> {
    const { outbox } = this.parts;
    return new Promise((resolve, reject) => {
      const run = async (): Promise<boolean> => {
        const done = upload().then(resolve, reject);
        await within(
          0.25,
          done.finally(() => outbox.backOff(chatId, outbox.pace)),
        );
        return true;
      };
      outbox.push(chatId, { rank: RANK.result, run });
    });
  }

  /** False when it is time to give up. A broken-off upload may have arrived, so those are not repeated for ever. */
  private async waitToRetry(delivery: Delivery, error: unknown): Promise<boolean> {
    const { queue, outbox, signal } = this.parts;
    const trouble = troubleOf(error);
    if (trouble.kind === 'flood') outbox.backOff(delivery.chatId, trouble.seconds);
    const counts = trouble.kind === 'outage' && !NEVER_LEFT.test(describeTrouble(error));
    if (trouble.kind === 'refused' || (counts && ++delivery.tries >= MAX_TRIES)) return false;
    queue.deliveries.advance(delivery);
    if (trouble.kind !== 'flood')
      await sleep(outbox.pace * (trouble.kind === 'outage' ? 5 * (delivery.tries + 1) : 60), signal);
    return true;
  }
}

const asParts = (paths: string[]): PlacedFile[] => paths.map((path) => ({ path, role: 'media', bytes: 0 }));

const notSent = (reason: string, path: string, buttons: NonNullable<Content['buttons']>[number]): Content => ({
  text: lines(`${reason} The file is on the server:`, code(path)),
  buttons: [buttons],
});
