import { readFile, stat } from 'node:fs/promises';
import { isAbsolute } from 'node:path';
import { GrammyError } from 'grammy';
import { findBatch, finishReading } from '../../actions/batches.ts';
import { submitList } from '../../actions/submit.ts';
import { openCard } from '../../chat/chat-data.ts';
import { withPreferences } from '../../chat/preferences.ts';
import { isStorageError } from '../../database/database.ts';
import { type LinkSet, MAX_LIST_BYTES, mergeLinkSets, readList, refuseOversized, toLinkSet } from '../../links/list.ts';
import { readMessage } from '../../links/message.ts';
import { asApiSignal, failureOf, mayBeLocal } from '../../telegram/client.ts';
import { backoffSeconds } from '../../utils/backoff.ts';
import { codeOf, messageOf, UserError } from '../../utils/errors.ts';
import { formatBytes, oneLine } from '../../utils/format.ts';
import { fetchBytes, HttpStatusError, proxyAgent } from '../../utils/http.ts';
import { sleep } from '../../utils/time.ts';
import { errorReply, type Services } from '../context.ts';
import { submissionFor } from '../requests.ts';
import { isForSubscriptions, takeSubscriptionList } from '../subscriptions/uploads.ts';
import type { InboxMessage, InboxStore, MessageContent } from './inbox-store.ts';

const CLOUD_DOWNLOAD_LIMIT = 20 * 1024 ** 2;
const MAX_WAIT_SECONDS = 30;
const MAX_REFUSALS = 3;

type Document = NonNullable<MessageContent['document']>;

/** Fetches uploaded lists and queues them, one at a time and in the background. It goes on where a restart left off. */
export class ListReader {
  private reading: Promise<void> | undefined;

  constructor(
    private readonly services: Services,
    private readonly inbox: InboxStore,
  ) {}

  readAll(): void {
    this.reading ??= this.drain().finally(() => {
      this.reading = undefined;
    });
  }

  private async drain(): Promise<void> {
    const { signal, writes } = this.services;
    while (!signal.aborted) {
      try {
        const message = this.inbox.unread().find(({ request }) => request.document);
        if (!message?.request.document) return;
        await this.read(message, message.request.document);
      } catch (error) {
        if (!signal.aborted) writes.logError(error);
        await sleep(1, signal);
      }
    }
  }

  private async read(message: InboxMessage, document: Document): Promise<void> {
    const { core, outbox, signal } = this.services;
    const { origin, userId, text, hidden } = message.request;
    let batch = message.batchId;
    try {
      const caption = readMessage(text, hidden, true);
      const set = mergeLinkSets([await readList(await this.download(document), document), toLinkSet(caption.findings)]);
      if (set.links.length + set.invalidCount === 0) throw new UserError(`I found no link in ${document.name}.`);
      if (batch === null && isForSubscriptions(set, message.request)) return this.offerToFollow(message, set);
      const id = batch ?? this.open(message, document);
      batch = id;
      const request = {
        origin,
        userId,
        isListFile: true,
        force: caption.force,
        mode: withPreferences(core, userId, caption.mode),
      };
      const onChunk = (end: number): boolean => {
        if (signal.aborted || findBatch(core, id)?.state !== 'reading') return false;
        this.inbox.advance(message.id, id, end);
        return true;
      };
      await submitList(core, set, submissionFor(this.services, set, request, id), { from: message.position, onChunk });
    } catch (error) {
      if (isStorageError(error) || signal.aborted) throw error;
      outbox.say(origin, { text: errorReply(this.services, error) });
    }
    if (signal.aborted) return;
    core.db.durably(() => {
      this.inbox.finish(message.id);
      if (batch) finishReading(core, batch);
    });
    core.changes.notifyAll();
  }

  private offerToFollow({ id, request }: InboxMessage, set: LinkSet): void {
    const answer = this.services.core.db.durably(() => {
      this.inbox.finish(id);
      return takeSubscriptionList(this.services, set, request);
    });
    this.services.outbox.say(request.origin, answer);
  }

  private open({ id, request }: InboxMessage, { name }: Document): number {
    const { core } = this.services;
    return core.db.transaction(() => {
      const batch = openCard(this.services, request.origin, { label: oneLine(name), state: 'reading' }).id;
      this.inbox.advance(id, batch, 0);
      return batch;
    });
  }

  /** Waits out an outage: the list has been accepted, and Telegram keeps the file. */
  private async download(document: Document): Promise<Buffer> {
    const { core, signal } = this.services;
    const { name, bytes = 0 } = document;
    const size = bytes ? ` has ${formatBytes(bytes)} and` : '';
    const tooLarge = new UserError(
      `${name}${size} is too large: Telegram gives bots files up to 20 MB. Split it, or run autodl add on the server.`,
    );
    if (bytes > CLOUD_DOWNLOAD_LIMIT && !mayBeLocal(core.config)) throw tooLarge;
    for (let [tries, refusals] = [0, 0]; ; tries++) {
      try {
        return await this.fetch(document);
      } catch (error) {
        if (error instanceof UserError || signal.aborted) throw error;
        if (error instanceof GrammyError && error.description.includes('too big')) throw tooLarge;
        const refused =
          error instanceof HttpStatusError
            ? error.status < 500 && error.status !== 429
            : error instanceof GrammyError && failureOf(error).kind === 'refused';
        if (refused && ++refusals >= MAX_REFUSALS)
          throw new UserError(`Telegram would not hand over ${name} (${messageOf(error)}). Please send it again.`);
        await sleep(backoffSeconds(tries, { first: 0.5, max: MAX_WAIT_SECONDS }), signal);
      }
    }
  }

  private async fetch({ fileId, name }: Document): Promise<Buffer> {
    const { core, outbox, signal } = this.services;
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
}
