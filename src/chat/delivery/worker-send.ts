import { mkdtemp } from 'node:fs/promises';
import { join, sep } from 'node:path';
import type { Api } from 'grammy';
import { createApi, UPLOAD_SECONDS } from '../../bot-api/client.ts';
import type { Config } from '../../config.ts';
import type { SendAnswer, SendRequest } from '../../fleet/protocol.ts';
import { removeAll, statOf } from '../../utils/disk/disk.ts';
import { messageOf } from '../../utils/errors.ts';
import { sleep } from '../../utils/time.ts';
import { fileButtons, UNANSWERED } from './file-view.ts';
import { withPhoneWarning } from './phone-warning.ts';
import { type FileMessage, sendFiles } from './send-files.ts';
import { prepareUpload, uploadLimit } from './upload.ts';
import { uploadFailureOf } from './upload-failure.ts';
import { MAX_INTERRUPTIONS } from './upload-retrier.ts';

const TOO_LARGE = { problem: 'it is larger than a bot can send' };
const STOPPING = { problem: 'it is stopping', isTemporary: true };
const RETRY_SECONDS = 5;

/** Sends a file that only this worker can see. */
export async function sendFromWorker(
  config: Config,
  scratch: string,
  request: SendRequest,
  signal: AbortSignal,
): Promise<SendAnswer> {
  const { path, title, origin, task } = request;
  const isDownload = path.startsWith(config.DOWNLOAD_DIR + sep) && !path.includes('/../');
  const size = isDownload ? (await statOf(path))?.size : undefined;
  if (!config.TELEGRAM_BOT_TOKEN) return { problem: 'its worker has no TELEGRAM_BOT_TOKEN' };
  if (size === undefined) return { problem: 'the file is no longer there' };
  if (size > uploadLimit(config)) return TOO_LARGE;
  const api = await createApi(config.TELEGRAM_BOT_TOKEN, config, UPLOAD_SECONDS);
  const folder = await mkdtemp(join(scratch, 'delivery-'));
  try {
    const upload = await prepareUpload(path, title, { settings: config, folder, signal });
    const captioned = await withPhoneWarning({ caption: title, buttons: task && fileButtons(task) }, task, path);
    const message = { origin, files: [upload], ...captioned };
    return await sendWithRetries(api, config, message, signal);
  } catch (error) {
    return signal.aborted ? STOPPING : { problem: messageOf(error) };
  } finally {
    await removeAll(folder);
  }
}

async function sendWithRetries(
  api: Api,
  config: Config,
  message: FileMessage,
  signal: AbortSignal,
): Promise<SendAnswer> {
  for (let interruptions = 0; ; ) {
    const startedAt = performance.now();
    try {
      const [sent] = await sendFiles(api, config, message, signal);
      return { sent };
    } catch (error) {
      const failure = uploadFailureOf(error, (performance.now() - startedAt) / 1000);
      if (signal.aborted || failure.kind === 'stopped') return STOPPING;
      if (failure.kind === 'too-large') return TOO_LARGE;
      if (failure.kind === 'unanswered') return { problem: UNANSWERED };
      if (failure.kind === 'interrupted') interruptions++;
      const mayPass = failure.kind === 'interrupted' && interruptions < MAX_INTERRUPTIONS;
      if (failure.kind === 'flood') await sleep(failure.seconds, signal);
      else if (mayPass) await sleep(RETRY_SECONDS, signal);
      else return { problem: failure.cause, isTemporary: failure.kind === 'unreachable' };
    }
  }
}
