import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { noteSending } from '../../actions/owed-files.ts';
import { removeAll } from '../../utils/disk/disk.ts';
import { makePrivateFolder } from '../../utils/files.ts';
import { sleep, within } from '../../utils/time.ts';
import type { Delivery, Lane } from '../stores/delivery-store.ts';
import { sendAlbum } from './send-album.ts';
import { sendNextOf } from './send-delivery.ts';
import type { FileSenderOptions } from './sender-options.ts';
import { Uploader } from './uploader.ts';

const ERROR_WAIT_SECONDS = 5;
const CLOSING_SECONDS = 2;

/**
 * Sends the files that are due, one message at a time in each lane. It chooses anew after each message,
 * so a later request can go ahead, and a stop takes effect. Nothing here can change a task.
 */
export class FileSender {
  /** By lane. */
  private readonly sending = new Map<string, Delivery>();
  /** It fires later than the service's signal, so that an upload that is nearly done can be recorded. */
  private readonly end = new AbortController();
  private readonly uploader: Uploader;

  constructor(private readonly options: FileSenderOptions) {
    this.uploader = new Uploader({ ...options, signal: this.end.signal });
  }

  refresh(): void {
    const { core, deliveries } = this.options;
    for (const lane of deliveries.lanes()) {
      const first = this.sending.has(keyOf(lane)) ? undefined : deliveries.next(lane, core.clock());
      // A group that becomes a supergroup takes a delivery to another lane in the middle of its upload.
      const isUnderWay = [...this.sending.values()].some(({ id }) => id === first?.id);
      if (first && !isUnderWay) void this.drain(lane, first);
    }
    this.noteProgress();
  }

  /** An upload that is cut off is made again after the next start, although it may have arrived. */
  async close(): Promise<void> {
    await within(CLOSING_SECONDS, this.uploader.retrier.uploadsEnded());
    await setImmediate();
    this.end.abort();
  }

  private async drain(lane: Lane, first: Delivery): Promise<void> {
    const { core, deliveries, writes, signal } = this.options;
    try {
      let delivery: Delivery | undefined = first;
      while (delivery && !signal.aborted) {
        this.sending.set(keyOf(lane), delivery);
        await this.sendMessage(delivery);
        delivery = signal.aborted ? undefined : deliveries.next(lane, core.clock());
      }
    } catch (error) {
      if (!signal.aborted) writes.logError(error);
      await sleep(ERROR_WAIT_SECONDS, signal);
    }
    this.sending.delete(keyOf(lane));
    core.changes.notifyLocal();
  }

  private async sendMessage(delivery: Delivery): Promise<void> {
    const { transactions, scratch, writes } = this.options;
    const { signal } = this.end;
    const folder = makePrivateFolder(join(scratch, `delivery-${delivery.id}`));
    const record = (write: () => void): Promise<void> =>
      writes.untilStored(() => transactions.transaction(write), signal);
    const context = { ...this.options, signal, uploader: this.uploader, folder, record };
    try {
      await (delivery.album === null ? sendNextOf(context, delivery) : sendAlbum(context, delivery));
    } finally {
      await removeAll(folder);
    }
  }

  /** Stores what only this process knows, so that every front's status can say why files wait. */
  private noteProgress(): void {
    const { core, outbox } = this.options;
    const sending = [...this.sending.values()].map(({ id, chatId }) => ({
      deliveryId: id,
      chatId,
      obstacle: outbox.obstacleIn(chatId) ?? (this.uploader.retrier.isRetryingIn(chatId) ? 'outage' : undefined),
    }));
    noteSending(core, sending);
  }
}

const keyOf = ({ chatId, worker }: Lane): string => `${chatId} ${worker}`;
