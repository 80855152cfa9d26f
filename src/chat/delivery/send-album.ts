import { join } from 'node:path';
import { absentDisk } from '../../actions/owed-files.ts';
import { statOf } from '../../utils/disk/disk.ts';
import { makePrivateFolder } from '../../utils/files.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import type { DeliveryContext } from './delivery-context.ts';
import { noRightNote, unansweredNote } from './file-view.ts';
import { owedItem } from './owed-item.ts';
import { albumCaption } from './phone-warning.ts';
import { sendNote } from './send-delivery.ts';
import { CLOUD_LIMIT, prepareUpload, type Upload, type Uploaded } from './upload.ts';

const MAX_VIDEOS = 10;

interface AlbumVideo {
  delivery: Delivery;
  key: string;
  path: string;
  file: Upload | Uploaded;
}

/** Sends the next videos of a post as an album. Those that cannot be in one become ordinary deliveries. */
export async function sendAlbum(context: DeliveryContext, first: Delivery): Promise<void> {
  const { deliveries, uploader, record } = context;
  const videos = await fittingVideos(context, deliveries.inAlbum(first, MAX_VIDEOS));
  if (videos.length < 2) return record(() => deliveries.leaveAlbum(first.id));
  const recordEach = (write: (video: AlbumVideo, index: number) => void): Promise<void> =>
    record(() => videos.forEach(write));

  const outcome = await uploader.send(first, {
    files: videos.map(({ file }) => file),
    caption: await albumCaption(
      first.albumTitle ?? '',
      videos.map(({ path }) => path),
    ),
  });
  if ('result' in outcome)
    return recordEach(({ delivery, key }, index) => {
      const sent = outcome.result[index];
      if (sent) uploader.recordSent(sent, delivery.itemId, key);
      deliveries.remove(delivery.id);
    });
  const { failure, isRepeat } = outcome;
  if (failure.kind === 'stopped') return;
  if (failure.kind !== 'unanswered' && failure.kind !== 'no-right')
    return recordEach(({ delivery }) => deliveries.leaveAlbum(delivery.id));
  const isForbidden = failure.kind === 'no-right';
  const note = isForbidden ? noRightNote(failure.cause, first.id) : unansweredNote(first.id);
  if (!isRepeat) await sendNote(context, first, note);
  return recordEach(({ delivery }) => deliveries.pause(delivery.id, isForbidden ? 'forbidden' : 'failed'));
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
  const [main, ...others] = owedItem(context, delivery).files;
  const size = main && !absentDisk(core) ? (await statOf(main.path))?.size : undefined;
  if (!main || others.length > 0 || size === undefined || size > maxBytes) return undefined;
  const key = uploader.keyOf(delivery.itemId, main.path, size);
  const folder = makePrivateFolder(join(context.folder, String(delivery.id)));
  const file = uploader.known(key) ?? (await prepareUpload(main.path, '', { settings: core.config, folder, signal }));
  return file.kind === 'video' ? { delivery, key, path: main.path, file } : undefined;
}
