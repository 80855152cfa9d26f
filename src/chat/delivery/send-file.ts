import { offerDownloadLink } from '../../actions/access/download-links.ts';
import { absentDisk, isBeingReplaced } from '../../actions/owed-files.ts';
import { statOf } from '../../utils/disk/disk.ts';
import { describeDownloadLink } from '../../views/access.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import { askWorker } from './ask-worker.ts';
import type { DeliveryContext } from './delivery-context.ts';
import { failureNote, fileButtons, goneNote, tooLargeNote, type UnsentFile } from './file-view.ts';
import type { FileOutcome, Outgoing } from './outgoing.ts';
import { withPhoneWarning } from './phone-warning.ts';
import { prepareUpload, type Upload, type Uploaded, uploadLimit } from './upload.ts';
import type { SendOutcome } from './uploader.ts';

export async function sendFile(context: DeliveryContext, delivery: Delivery, file: Outgoing): Promise<FileOutcome> {
  const { core, uploader, folder, signal } = context;
  const { path, caption, item } = file;
  const size = absentDisk(core) ? undefined : (await statOf(path))?.size;
  const unsent = toUnsent(context, delivery, { ...file, bytes: size ?? file.bytes });
  const key = uploader.keyOf(item.id, path, unsent.bytes);
  const buttons = file.role === 'media' ? fileButtons(item) : undefined;
  const captioned =
    size === undefined ? { caption, buttons } : await withPhoneWarning({ caption, buttons }, item, path);
  const send = (source: Upload | Uploaded): Promise<SendOutcome> =>
    uploader.send(delivery, { files: [source], ...captioned });

  const byId = await uploader.sendKnown(key, send);
  if (byId) return toFileOutcome(byId, key, unsent);
  if (size === undefined) {
    const isOnWorker = !!context.remoteSend && !!item.worker && item.worker !== core.config.WORKER_NAME;
    return isOnWorker ? askWorker(context, delivery, file, key) : missingFile(context, file);
  }
  const limit = uploadLimit(core.config);
  if (size > limit) return { kind: 'unsent', note: tooLargeNote(unsent, limit) };
  const upload = await prepareUpload(path, caption, { settings: core.config, folder, signal });
  return toFileOutcome(await send(upload), key, unsent);
}

/** A file is not gone just because its disk is away, or because it is being renamed. */
export function missingFile({ core }: DeliveryContext, { item, path }: Outgoing): FileOutcome {
  if (isBeingReplaced(core, item.id))
    return { kind: 'postponed', reason: 'an upgrade is replacing its file', isShared: false };
  const reason = absentDisk(core);
  return reason
    ? { kind: 'postponed', reason, isShared: true }
    : { kind: 'unsent', note: goneNote(path), endsDelivery: true };
}

export function toUnsent({ core }: DeliveryContext, delivery: Delivery, file: Outgoing): UnsentFile {
  const offerLink = (): string | undefined => {
    const link = offerDownloadLink(core, file.item.id, file.path);
    return link && describeDownloadLink(link, core.clock());
  };
  return { ...file, deliveryId: delivery.id, isPart: !!delivery.inParts, offerLink };
}

export function toFileOutcome(outcome: SendOutcome, key: string, file: UnsentFile): FileOutcome {
  if ('result' in outcome) return { kind: 'sent', file: outcome.result[0], key };
  const { failure, isRepeat } = outcome;
  if (failure.kind === 'stopped') return { kind: 'skipped' };
  const note = isRepeat ? undefined : failureNote(file, failure);
  if (failure.kind === 'too-large') return { kind: 'unsent', note, endsDelivery: file.isPart };
  if (failure.kind === 'no-right') return { kind: 'unsent', note, pause: 'forbidden', endsDelivery: file.isPart };
  return { kind: 'unsent', note, pause: 'failed', endsDelivery: failure.kind !== 'unanswered' };
}
