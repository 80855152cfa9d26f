import { join } from 'node:path';
import { removeAll } from '../../utils/disk/disk.ts';
import { makePrivateFolder } from '../../utils/files.ts';
import { sleep } from '../../utils/time.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import { sendAlbum } from './send-album.ts';
import { sendDelivery } from './send-delivery.ts';
import type { FileSenderOptions } from './sender-options.ts';
import { Uploader } from './uploader.ts';

const ERROR_WAIT_SECONDS = 5;

/** Sends the files that are due, one delivery at a time for each chat. Nothing here can change a task. */
export class FileSender {
  private readonly busyChats = new Set<number>();
  private readonly uploader: Uploader;

  constructor(private readonly options: FileSenderOptions) {
    this.uploader = new Uploader(options);
  }

  refresh(): void {
    const { core, deliveries, writes, signal } = this.options;
    for (const delivery of deliveries.due()) {
      if (this.busyChats.has(delivery.chatId)) continue;
      this.busyChats.add(delivery.chatId);
      this.deliver(delivery)
        .catch((error) => {
          if (!signal.aborted) writes.logError(error);
          return sleep(ERROR_WAIT_SECONDS, signal);
        })
        .finally(() => {
          this.busyChats.delete(delivery.chatId);
          core.changes.notifyLocal();
        });
    }
  }

  private async deliver(delivery: Delivery): Promise<void> {
    const { transactions, scratch, writes, signal } = this.options;
    const folder = makePrivateFolder(join(scratch, `delivery-${delivery.id}`));
    const record = (write: () => void): Promise<void> =>
      writes.untilStored(() => transactions.transaction(write), signal);
    const context = { ...this.options, uploader: this.uploader, folder, record };
    try {
      await (delivery.album === null ? sendDelivery(context, delivery) : sendAlbum(context, delivery, delivery.album));
    } finally {
      await removeAll(folder);
    }
  }
}
