import { basename, join } from 'node:path';
import { type Api, GrammyError } from 'grammy';
import { findTask } from '../../actions/tasks.ts';
import type { PlacedFile } from '../../attempt/outcome.ts';
import { splitIntoParts } from '../../media/parts.ts';
import type { Service } from '../../service/management.ts';
import { describeFailure, failureOf } from '../../telegram/client.ts';
import { statOf } from '../../utils/disk.ts';
import { removeTree } from '../../utils/files.ts';
import { formatBytes } from '../../utils/format.ts';
import { sleep, within } from '../../utils/time.ts';
import type { ChatData } from '../chat-data.ts';
import { button } from '../telegram/buttons.ts';
import { type Outbox, RANK } from '../telegram/outbox.ts';
import { type Content, code, inline, lines } from '../telegram/text.ts';
import type { Delivery } from './delivery-store.ts';
import { CLOUD_LIMIT, prepareUpload, sendUpload, type Upload, uploadLimit } from './upload.ts';
import { UploadStore } from './upload-store.ts';

const MAX_TRIES = 3;
const NEVER_LEFT = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ENETUNREACH|EHOSTUNREACH)$/;

export interface FileSenderOptions extends ChatData, Pick<Service, 'writes' | 'scratch' | 'remoteSend'> {
  outbox: Outbox;
  /** With a timeout long enough for an upload. */
  api: Api;
  signal: AbortSignal;
}

/** Sends the files that are due, one at a time for each chat. Nothing here can change a task. */
export class FileSender {
  private readonly busyChats = new Set<number>();
  private readonly uploads: UploadStore;

  constructor(private readonly options: FileSenderOptions) {
    this.uploads = new UploadStore(options.core.db);
  }

  refresh(): void {
    const { core, writes, signal } = this.options;
    for (const delivery of this.options.deliveries.due()) {
      if (this.busyChats.has(delivery.chatId)) continue;
      this.busyChats.add(delivery.chatId);
      this.deliver(delivery)
        .catch((error) => {
          if (!signal.aborted) writes.logError(error);
          return sleep(5, signal);
        })
        .finally(() => {
          this.busyChats.delete(delivery.chatId);
          core.changes.notifyLocal();
        });
    }
  }

  private async deliver(delivery: Delivery): Promise<void> {
    const { core, scratch, signal, outbox } = this.options;
    const folder = join(scratch, `parts-${delivery.id}`);
    // The item knows where the files are now, should DOWNLOAD_DIR have moved.
    const current = findTask(core, delivery.taskId)?.files ?? delivery.files;
    const main = current[0]?.path ?? '';
    try {
      const files = delivery.inParts
        ? await splitIntoParts(main, CLOUD_LIMIT, folder, signal).then(asParts)
        : current.filter(({ role }) => role !== 'info' && role !== 'thumbnail');
      for (const file of files.slice(delivery.sent)) {
        const title = file.role === 'media' ? (delivery.title ?? '') : basename(file.path);
        const caption = delivery.inParts ? `${title} (${delivery.sent + 1}/${files.length})` : title;
        const explanation = await this.sendFile(delivery, file, caption);
        if (explanation) outbox.say(delivery, explanation, RANK.result);
        delivery.sent++;
        this.options.deliveries.advance(delivery);
      }
    } catch (error) {
      if (signal.aborted || (await this.waitToRetry(delivery, error))) return;
      outbox.say(
        delivery,
        notSent(`It could not be sent (${describeFailure(error)}).`, main, [
          button('Try again', 'send', delivery.taskId),
        ]),
        RANK.result,
      );
    } finally {
      removeTree(folder);
    }
    this.options.deliveries.remove(delivery.id);
  }

  /** Returns what to say instead, when the file cannot go. */
  private async sendFile(
    delivery: Delivery,
    { path, bytes, role }: PlacedFile,
    caption: string,
  ): Promise<Content | undefined> {
    const { core, scratch, api } = this.options;
    const size = (await statOf(path))?.size;
    const key = [
      api.token.split(':')[0],
      findTask(core, delivery.taskId)?.duplicateOf ?? delivery.taskId,
      basename(path),
      size ?? bytes,
    ].join(' ');
    const known = this.uploads.get(key);
    try {
      if (known)
        return await this.upload(delivery, { kind: known.kind, file: known.fileId, details: {} }, caption, key);
    } catch (error) {
      if (failureOf(error).kind !== 'refused') throw error;
      this.uploads.forget(key);
    }
    if (size === undefined) return this.askWorker(delivery, path, caption);

    const offer = role === 'media' && !delivery.inParts ? [button('Send in parts', 'parts', delivery.taskId)] : [];
    const tooLarge = (limit: number): Content =>
      notSent(`It has ${formatBytes(size)}, and a bot can send ${limit / 1e6} MB.`, path, offer);
    if (size > uploadLimit(core.config)) return tooLarge(uploadLimit(core.config));
    try {
      return await this.upload(delivery, await prepareUpload(path, caption, core.config, scratch), caption, key);
    } catch (error) {
      // A server that is not a local one refuses a path.
      const guessedLocal = size > CLOUD_LIMIT && !core.config.TELEGRAM_LOCAL_SERVER;
      if (error instanceof GrammyError && (error.error_code === 413 || (guessedLocal && error.error_code === 400)))
        return tooLarge(CLOUD_LIMIT);
      throw error;
    }
  }

  private async upload(delivery: Delivery, upload: Upload, caption: string, key: string): Promise<undefined> {
    const { api, signal, core } = this.options;
    const uploaded = await this.whenChatIsFree(delivery.chatId, () =>
      sendUpload(api, delivery, upload, caption, signal),
    );
    if (uploaded.fileId) this.uploads.put(key, uploaded, core.clock());
    return undefined;
  }

  private async askWorker(delivery: Delivery, path: string, title: string): Promise<Content | undefined> {
    const { remoteSend, core } = this.options;
    const { worker, chatId, threadId, replyTo } = delivery;
    if (!remoteSend || !worker || worker === core.config.WORKER_NAME)
      return { text: lines('The file is gone. Send its link to download it again.', code(path)) };
    const problem = await this.whenChatIsFree(chatId, () =>
      remoteSend(worker, { path, title, origin: { chatId, threadId, replyTo } }),
    );
    return problem
      ? { text: lines(`It cannot be sent: ${problem}.`, inline(`It is on ${worker} at `, code(path))) }
      : undefined;
  }

  /** Starts in the chat's turn, but keeps the turn only briefly: a long upload must delay no reply. */
  private whenChatIsFree<T>(chatId: number, upload: () => Promise<T>): Promise<T> {
    const { outbox } = this.options;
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
    const { outbox, signal } = this.options;
    const failure = failureOf(error);
    if (failure.kind === 'flood') outbox.backOff(delivery.chatId, failure.seconds);
    const counts = failure.kind === 'outage' && !NEVER_LEFT.test(describeFailure(error));
    if (failure.kind === 'refused' || (counts && ++delivery.tries >= MAX_TRIES)) return false;
    this.options.deliveries.advance(delivery);
    if (failure.kind !== 'flood')
      await sleep(outbox.pace * (failure.kind === 'outage' ? 5 * (delivery.tries + 1) : 60), signal);
    return true;
  }
}

const asParts = (paths: string[]): PlacedFile[] => paths.map((path) => ({ path, role: 'media', bytes: 0 }));

const notSent = (reason: string, path: string, buttons: NonNullable<Content['buttons']>[number]): Content => ({
  text: lines(`${reason} The file is on the server:`, code(path)),
  buttons: [buttons],
});
