import { join } from 'node:path';
import { findBatch } from '../../actions/queue/batches.ts';
import { statOf } from '../../utils/disk/disk.ts';
import { makePrivateFolder } from '../../utils/files.ts';
import { button } from '../messaging/buttons.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import type { DeliveryContext } from './delivery-context.ts';
import { describeNoRight, UNANSWERED } from './file-view.ts';
import { sendNote, storedFiles } from './send-delivery.ts';
import { CLOUD_LIMIT, prepareUpload, type Upload, type Uploaded } from './upload.ts';

const MAX_VIDEOS = 10;

interface AlbumVideo {
  delivery: Delivery;
  key: string;
  file: Upload | Uploaded;
}

/** Sends the next videos of a post as an album. Those that cannot be in one become ordinary deliveries. */
export async function sendAlbum(context: DeliveryContext, first: Delivery, batchId: number): Promise<void> {
  const { core, deliveries, uploader, record } = context;
  const videos = await fittingVideos(context, deliveries.inAlbum(first.chatId, batchId, MAX_VIDEOS));
  if (videos.length < 2) return record(() => deliveries.leaveAlbum(first.id));

  const caption = findBatch(core, batchId)?.label ?? first.title ?? '';
  const outcome = await uploader.send({ origin: first, files: videos.map(({ file }) => file), caption });
  if ('failure' in outcome) {
    const { failure, isRepeat } = outcome;
    if (failure.kind !== 'unanswered' && failure.kind !== 'no-right')
      return record(() => {
        for (const { delivery } of videos) deliveries.leaveAlbum(delivery.id);
      });
    const text = failure.kind === 'unanswered' ? UNANSWERED : describeNoRight(failure.cause);
    if (!isRepeat) await sendNote(context, first, { text, buttons: [[button('Send again', 'sendAll', batchId)]] });
  }
  const sentFiles = 'result' in outcome ? outcome.result : [];
  return record(() => {
    for (const [index, { delivery, key }] of videos.entries()) {
      const sent = sentFiles[index];
      if (sent) uploader.recordSent(sent, delivery.taskId, key);
      deliveries.remove(delivery.id);
    }
  });
}

/** As many from the start as are plain videos and fit into one request together. */
async function fittingVideos(context: DeliveryContext, deliveries: Delivery[]): Promise<AlbumVideo[]> {
  const videos: AlbumVideo[] = [];
  let bytesLeft = CLOUD_LIMIT;
  for (const delivery of deliveries) {
    // An error is met again, and told, when the video is sent alone.
    const video = await toAlbumVideo(context, delivery, bytesLeft).catch(() => undefined);
    if (!video) break;
    videos.push(video);
    if ('bytes' in video.file) bytesLeft -= video.file.bytes;
  }
  return videos;
}

async function toAlbumVideo(
  context: DeliveryContext,
  delivery: Delivery,
  maxBytes: number,
): Promise<AlbumVideo | undefined> {
  const { core, uploader, signal } = context;
  const [main, ...others] = storedFiles(context, delivery).files;
  const size = main && (await statOf(main.path))?.size;
  if (!main || others.length > 0 || size === undefined || size > maxBytes) return undefined;
  const key = uploader.keyOf(delivery.taskId, main.path, size);
  const folder = makePrivateFolder(join(context.folder, String(delivery.id)));
  const file = uploader.known(key) ?? (await prepareUpload(main.path, '', { settings: core.config, folder, signal }));
  return file.kind === 'video' ? { delivery, key, file } : undefined;
}
