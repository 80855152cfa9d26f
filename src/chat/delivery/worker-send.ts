import { mkdtemp } from 'node:fs/promises';
import { join, sep } from 'node:path';
import type { Api } from 'grammy';
import { createApi, UPLOAD_SECONDS } from '../../bot-api/client.ts';
import type { Origin } from '../../bot-api/origin.ts';
import type { Config } from '../../config.ts';
import { removeAll, statOf } from '../../utils/disk/disk.ts';
import { messageOf } from '../../utils/errors.ts';
import { sleep } from '../../utils/time.ts';
import { fileButtons, type SentTask, UNANSWERED } from './file-view.ts';
import { type FileMessage, sendFiles } from './send-files.ts';
import { prepareUpload, uploadLimit } from './upload.ts';
import { uploadFailureOf } from './upload-failure.ts';

const TOO_LARGE = 'it is larger than a bot can send';

/** Sends a file that only this worker can see. Resolves to why it was not sent, or to UNANSWERED. */
export async function sendFromWorker(
  config: Config,
  scratch: string,
  request: { path: string; title: string; origin: Origin; task?: SentTask },
  signal: AbortSignal,
): Promise<string | undefined> {
  const { path, title, origin, task } = request;
  const isDownload = path.startsWith(config.DOWNLOAD_DIR + sep) && !path.includes('/../');
  const size = isDownload ? (await statOf(path))?.size : undefined;
  if (!config.TELEGRAM_BOT_TOKEN) return 'its worker has no TELEGRAM_BOT_TOKEN';
  if (size === undefined) return 'the file is no longer there';
  if (size > uploadLimit(config)) return TOO_LARGE;
  const api = await createApi(config.TELEGRAM_BOT_TOKEN, config, UPLOAD_SECONDS);
  const folder = await mkdtemp(join(scratch, 'delivery-'));
  try {
    const upload = await prepareUpload(path, title, { settings: config, folder, signal });
    const message = { origin, files: [upload], caption: title, buttons: task && fileButtons(task) };
    return await sendDespiteFloods(api, config, message, signal);
  } catch (error) {
    return messageOf(error);
  } finally {
    await removeAll(folder);
  }
}

async function sendDespiteFloods(
  api: Api,
  config: Config,
  message: FileMessage,
  signal: AbortSignal,
): Promise<string | undefined> {
  for (;;) {
    const startedAt = performance.now();
    try {
      await sendFiles(api, config, message, signal);
      return undefined;
    } catch (error) {
      const failure = uploadFailureOf(error, (performance.now() - startedAt) / 1000);
      if (failure.kind === 'too-large') return TOO_LARGE;
      if (failure.kind !== 'flood') return failure.kind === 'unanswered' ? UNANSWERED : failure.cause;
      await sleep(failure.seconds, signal);
    }
  }
}
