import { absentDisk } from '../../actions/owed-files.ts';
import { cutPart, type Part, planParts } from '../../media/parts.ts';
import { withRoomFor } from '../../storage/temporary-room.ts';
import { removeAll, statOf } from '../../utils/disk/disk.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import type { DeliveryContext } from './delivery-context.ts';
import type { FileOutcome, Outgoing } from './outgoing.ts';
import { hasOtherFile } from './owed-item.ts';
import { withPhoneWarning } from './phone-warning.ts';
import { missingFile, toFileOutcome, toUnsent } from './send-file.ts';
import { CLOUD_LIMIT, prepareUpload, SMALLEST_PART, type Upload, type Uploaded, uploadLimit } from './upload.ts';
import type { SendOutcome } from './uploader.ts';

/** Cuts one part of a file and sends it. The first call only plans the parts. */
export async function sendPart(context: DeliveryContext, delivery: Delivery, file: Outgoing): Promise<FileOutcome> {
  const { core, uploader } = context;
  const { path, index } = file;
  const size = absentDisk(core) ? undefined : (await statOf(path))?.size;
  if (size === undefined) return missingFile(context, file);
  const { parts, results } = delivery;
  const part = parts?.[index];
  if (!parts || !part) return planRest(context, delivery, file, firstLimit(size, uploadLimit(core.config)));

  const caption = `${file.caption} (${index + 1}/${parts.length})`;
  // One warning does for all the parts.
  const captioned = index === 0 ? await withPhoneWarning({ caption }, file.item, path) : { caption };
  const key = `${uploader.keyOf(file.item.id, path, size)} ${part.start} ${part.end}`;
  const send = (source: Upload | Uploaded): Promise<SendOutcome> =>
    uploader.send(delivery, { files: [source], ...captioned });
  const outcome =
    (await uploader.sendKnown(key, send)) ?? (await cutAndSend(context, delivery, { ...file, caption }, part, send));

  const isTooLarge = 'failure' in outcome && outcome.failure.kind === 'too-large';
  const smallerLimit = part.bytes > CLOUD_LIMIT ? CLOUD_LIMIT : part.bytes / 2;
  const hasLaterResults = results.length > index + 1;
  if (isTooLarge && smallerLimit >= SMALLEST_PART && !hasLaterResults)
    return planRest(context, delivery, file, smallerLimit);
  return toFileOutcome(outcome, key, toUnsent(context, delivery, { ...file, bytes: part.bytes }));
}

/** Parts are offered for a file that was too large, so the server takes less than its size, whatever the settings allow. */
function firstLimit(size: number, allowed: number): number {
  return size > allowed ? allowed : CLOUD_LIMIT;
}

async function planRest(
  context: DeliveryContext,
  delivery: Delivery,
  { item, path, index }: Outgoing,
  limit: number,
): Promise<FileOutcome> {
  const { deliveries, record, signal } = context;
  const { id, parts } = delivery;
  const rest = await planParts(path, limit, signal, parts?.[index]?.start);
  await record(() => {
    if (!hasOtherFile(context, delivery, item)) deliveries.setParts(id, [...(parts ?? []).slice(0, index), ...rest]);
  });
  return { kind: 'skipped' };
}

async function cutAndSend(
  { core, folder: scratch, signal }: DeliveryContext,
  delivery: Delivery,
  { path, index, caption }: Outgoing,
  part: Part,
  send: (upload: Upload) => Promise<SendOutcome>,
): Promise<SendOutcome> {
  // The name is the same after a restart, so what a kill has left is used again and removed.
  const request = { bytes: part.bytes, name: `part-${delivery.itemId}-${delivery.id}`, scratch };
  const { folder, made: upload } = await withRoomFor(core.config, request, async (folder) => {
    const cut = await cutPart(path, part, { folder, number: index + 1 }, signal);
    return prepareUpload(cut, caption, { settings: core.config, folder, signal });
  });
  try {
    return await send(upload);
  } finally {
    await removeAll(folder);
  }
}
