import { readFile, stat } from 'node:fs/promises';
import { isAbsolute } from 'node:path';
import { GrammyError } from 'grammy';
import { asApiSignal, mayBeLocal } from '../../bot-api/client.ts';
import { failureOf } from '../../bot-api/failures.ts';
import type { ListFile } from '../../chat/stores/inbox-store.ts';
import { MAX_LIST_BYTES, refuseOversized } from '../../links/list.ts';
import { codeOf, messageOf, UserError } from '../../utils/errors.ts';
import { formatBytes } from '../../utils/format.ts';
import { fetchBytes, HttpStatusError, proxyAgent } from '../../utils/http.ts';
import { backoffSeconds } from '../../utils/time/backoff.ts';
import { sleep } from '../../utils/time.ts';
import type { Services } from '../context.ts';

const CLOUD_DOWNLOAD_LIMIT = 20 * 1024 ** 2;
const MAX_WAIT_SECONDS = 30;
const MAX_REFUSALS = 3;

/** Gets an uploaded list from Telegram. It waits out an outage: the list has been accepted, and Telegram keeps the file. */
export async function fetchList(services: Services, document: ListFile): Promise<Buffer> {
  const { core, signal } = services;
  const { name, bytes = 0 } = document;
  const size = bytes ? ` has ${formatBytes(bytes)} and` : '';
  const tooLarge = new UserError(
    `${name}${size} is too large: Telegram gives bots files up to 20 MB. Split it, or run autodl add on the server.`,
  );
  if (bytes > CLOUD_DOWNLOAD_LIMIT && !mayBeLocal(core.config)) throw tooLarge;
  for (let [tries, refusals] = [0, 0]; ; tries++) {
    try {
      return await fetchOnce(services, document);
    } catch (error) {
      if (error instanceof UserError || signal.aborted) throw error;
      if (error instanceof GrammyError && error.description.includes('too big')) throw tooLarge;
      const refused =
        error instanceof HttpStatusError
          ? error.status < 500 && error.status !== 429
          : error instanceof GrammyError && failureOf(error).kind === 'refused';
      if (refused) refusals++;
      if (refusals >= MAX_REFUSALS)
        throw new UserError(`Telegram would not hand over ${name} (${messageOf(error)}). Please send it again.`);
      await sleep(backoffSeconds(tries, { first: 0.5, max: MAX_WAIT_SECONDS }), signal);
    }
  }
}

async function fetchOnce(services: Services, { fileId, name }: ListFile): Promise<Buffer> {
  const { core, outbox, signal } = services;
  const { file_path: path = '', file_size: size = 0 } = await outbox.api.getFile(fileId, asApiSignal(signal));
  refuseOversized(name, size);
  if (!isAbsolute(path)) {
    const agent = await proxyAgent(core.config.TELEGRAM_PROXY);
    return fetchBytes(`${core.config.TELEGRAM_API_ROOT}/file/bot${outbox.api.token}/${path}`, {
      agent,
      maxBytes: MAX_LIST_BYTES,
      seconds: 120,
      signal,
    });
  }
  try {
    refuseOversized(name, (await stat(path)).size);
    return await readFile(path);
  } catch (error) {
    // The path holds the token, so it is not quoted.
    throw error instanceof UserError
      ? error
      : new UserError(
          `${name} cannot be read from the Bot API server's disk (${codeOf(error)}). autodl needs to see that folder under the same path.`,
        );
  }
}
