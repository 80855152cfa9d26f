import { sep } from 'node:path';
import type { Config } from '../../config.ts';
import { createApi, describeFailure, failureOf, UPLOAD_SECONDS } from '../../telegram/client.ts';
import type { Origin } from '../../telegram/origin.ts';
import { statOf } from '../../utils/disk.ts';
import { formatBytes } from '../../utils/format.ts';
import { sleep } from '../../utils/time.ts';
import { prepareUpload, sendUpload, uploadLimit } from './upload.ts';

/** Sends a file that only this worker can see. Resolves to why it was not sent, if it was not. */
export async function sendFromWorker(
  config: Config,
  scratch: string,
  request: { path: string; title: string; origin: Origin },
  signal: AbortSignal,
): Promise<string | undefined> {
  const { path, title, origin } = request;
  const size =
    path.startsWith(config.DOWNLOAD_DIR + sep) && !path.includes('/../') ? (await statOf(path))?.size : undefined;
  if (!config.TELEGRAM_BOT_TOKEN) return 'its worker has no TELEGRAM_BOT_TOKEN';
  if (size === undefined) return 'the file is no longer there';
  if (size > uploadLimit(config)) return `it has ${formatBytes(size)}, which is more than a bot can send`;
  const api = await createApi(config.TELEGRAM_BOT_TOKEN, config, UPLOAD_SECONDS);
  for (;;) {
    try {
      await sendUpload(api, origin, await prepareUpload(path, title, config, scratch), title, signal);
      return undefined;
    } catch (error) {
      const trouble = failureOf(error);
      if (trouble.kind !== 'flood') return describeFailure(error);
      await sleep(trouble.seconds, signal);
    }
  }
}
