import { basename, join } from 'node:path';
import { offerDownloadLink } from '../../actions/access/download-links.ts';
import { findTask } from '../../actions/queue/tasks.ts';
import type { PlacedFile } from '../../attempt/outcome.ts';
import { describeFailure } from '../../bot-api/failures.ts';
import { isStorageError } from '../../database/errors.ts';
import { splitIntoParts } from '../../media/parts.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { statOf } from '../../utils/disk/disk.ts';
import { describeDownloadLink } from '../../views/access.ts';
import { button } from '../messaging/buttons.ts';
import type { Content } from '../messaging/text.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import type { DeliveryContext } from './delivery-context.ts';
import {
  failureNote,
  fileButtons,
  goneNote,
  type SentTask,
  tooLargeNote,
  UNANSWERED,
  workerNote,
} from './file-view.ts';
import type { SentFile } from './send-files.ts';
import { CLOUD_LIMIT, LOCAL_LIMIT, prepareUpload, type Upload, type Uploaded, uploadLimit } from './upload.ts';
import type { SendOutcome } from './uploader.ts';

/** One of a delivery's files or parts. */
interface Outgoing extends PlacedFile {
  task: SentTask;
  caption: string;
  /** For a part, the file that it was cut from. */
  wholePath?: string;
}

interface FileOutcome {
  sent?: { file: SentFile; key: string };
  /** What is said in place of the file. */
  note?: Content;
  /** The delivery's further files would fail in the same way. */
  endsDelivery?: boolean;
}

/** Sends the files of one task, or says why not. After a restart it goes on with the first that had not gone. */
export async function sendDelivery(context: DeliveryContext, delivery: Delivery): Promise<void> {
  const { deliveries, uploader, record, signal } = context;
  try {
    const files = await outgoingFiles(context, delivery);
    for (const file of files.slice(delivery.sent)) {
      const { sent, note, endsDelivery } = await sendFile(context, delivery, file);
      if (note) await sendNote(context, delivery, note);
      await record(() => {
        if (sent) uploader.recordSent(sent.file, delivery.taskId, sent.key);
        deliveries.advance(delivery.id);
      });
      if (endsDelivery) break;
    }
  } catch (error) {
    if (signal.aborted || isStorageError(error)) throw error;
    const { task, files } = storedFiles(context, delivery);
    const failure = { kind: 'refused', cause: describeFailure(error) } as const;
    const [main] = files;
    if (main) await sendNote(context, delivery, failureNote({ ...main, task, isPart: !!delivery.inParts }, failure));
  }
  await record(() => deliveries.remove(delivery.id));
}

export async function sendNote(context: DeliveryContext, delivery: Delivery, note: Content): Promise<void> {
  const { outbox, sentMessages, record } = context;
  const { chatId, taskId } = delivery;
  const messageId = await outbox.call(chatId, () => outbox.send(delivery, note));
  if (messageId) await record(() => sentMessages.add({ chatId, messageId }, { taskId }));
}

/** The files that go to a chat. The item knows where they are now, should DOWNLOAD_DIR have moved. */
export function storedFiles({ core }: DeliveryContext, delivery: Delivery): { task: SentTask; files: PlacedFile[] } {
  const cleared: SentTask & Pick<Task, 'files'> = {
    id: delivery.taskId,
    kind: 'video',
    mode: '',
    files: delivery.files,
  };
  const task = findTask(core, delivery.taskId) ?? cleared;
  return { task, files: task.files.filter(({ role }) => role !== 'info' && role !== 'thumbnail') };
}

async function outgoingFiles(context: DeliveryContext, delivery: Delivery): Promise<Outgoing[]> {
  const { task, files } = storedFiles(context, delivery);
  const title = delivery.title ?? '';
  const [main] = files;
  const size = delivery.inParts && main ? (await statOf(main.path))?.size : undefined;
  if (!main || size === undefined)
    return files.map((file) => ({ ...file, task, caption: file.role === 'media' ? title : basename(file.path) }));
  const limit = context.core.config.TELEGRAM_LOCAL_SERVER && size > LOCAL_LIMIT ? LOCAL_LIMIT : CLOUD_LIMIT;
  const paths = await splitIntoParts(main.path, limit, join(context.folder, 'parts'), context.signal);
  return paths.map((path, index) => ({
    ...main,
    path,
    task,
    caption: `${title} (${index + 1}/${paths.length})`,
    wholePath: main.path,
  }));
}

async function sendFile(context: DeliveryContext, delivery: Delivery, file: Outgoing): Promise<FileOutcome> {
  const { core, uploader, folder, signal } = context;
  const { path, caption, task, wholePath } = file;
  const size = (await statOf(path))?.size;
  const offerLink = (): string | undefined => linkLine(context, task.id, wholePath ?? path);
  const unsent = { ...file, path: wholePath ?? path, bytes: size ?? file.bytes, isPart: !!wholePath, offerLink };
  const key = uploader.keyOf(task.id, path, unsent.bytes);
  const buttons = file.role === 'media' && !wholePath ? fileButtons(task) : undefined;
  const send = (source: Upload | Uploaded): Promise<SendOutcome> =>
    uploader.send({ origin: delivery, files: [source], caption, buttons });

  const known = uploader.known(key);
  let outcome = known && (await send(known));
  if (!outcome || isRefusedId(outcome)) {
    if (size === undefined) return askWorker(context, delivery, file);
    if (size > uploadLimit(core.config)) return { note: tooLargeNote(unsent, uploadLimit(core.config)) };
    outcome = await send(await prepareUpload(path, caption, { settings: core.config, folder, signal }));
  }
  if ('result' in outcome) return { sent: outcome.result[0] && { file: outcome.result[0], key } };
  const { failure, isRepeat } = outcome;
  const concernsOneFile =
    ['unanswered', 'no-right'].includes(failure.kind) || (failure.kind === 'too-large' && !wholePath);
  return { note: isRepeat ? undefined : failureNote(unsent, failure), endsDelivery: !concernsOneFile };
}

const isRefusedId = (outcome: SendOutcome): boolean => 'failure' in outcome && outcome.failure.kind === 'refused';

function linkLine({ core }: DeliveryContext, taskId: number, path: string): string | undefined {
  const link = offerDownloadLink(core, taskId, path);
  return link && describeDownloadLink(link, core.clock());
}

/** For a file that this machine does not see. */
async function askWorker(context: DeliveryContext, delivery: Delivery, file: Outgoing): Promise<FileOutcome> {
  const { remoteSend, core, uploader } = context;
  const { worker, chatId, threadId, replyTo } = delivery;
  const { path, caption: title, role } = file;
  if (!remoteSend || !worker || worker === core.config.WORKER_NAME) return { note: goneNote(path), endsDelivery: true };
  const { id, kind, mode } = file.task;
  const request = {
    path,
    title,
    origin: { chatId, threadId, replyTo },
    task: role === 'media' ? { id, kind, mode } : undefined,
  };
  const outcome = await uploader.retrier.run(chatId, () => remoteSend(worker, request));
  const problem = 'result' in outcome ? outcome.result : 'its worker does not answer';
  if (problem === UNANSWERED) return { note: { text: UNANSWERED, buttons: [[button('Send again', 'send', id)]] } };
  return problem ? { note: workerNote(problem, worker, path), endsDelivery: true } : {};
}
