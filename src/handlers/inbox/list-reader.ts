import { findBatch, finishReading } from '../../actions/queue/batches.ts';
import { submitList } from '../../actions/queue/submit.ts';
import { openCard } from '../../chat/chat-data.ts';
import { withPreferences } from '../../chat/preferences.ts';
import type { InboxMessage, InboxStore, ListFile, MessageContent } from '../../chat/stores/inbox-store.ts';
import type { NewOffer } from '../../chat/stores/offer-store.ts';
import { isStorageError } from '../../database/errors.ts';
import { type LinkSet, mergeLinkSets, readList, toLinkSet } from '../../links/list.ts';
import { readMessage } from '../../links/message.ts';
import { inChunks } from '../../utils/async/steps.ts';
import { UserError } from '../../utils/errors.ts';
import { oneLine } from '../../utils/format.ts';
import { sleep } from '../../utils/time.ts';
import { errorReply, type Services } from '../context.ts';
import type { CrashGuard } from '../crash-guard.ts';
import { submissionFor } from '../requests.ts';
import { isForSubscriptions, isImportCommand, takeSubscriptionList } from '../subscriptions/uploads.ts';
import { fetchList } from './fetch-list.ts';
import { captionFor, inSameAlbum } from './neighbours.ts';
import { offersOfDefault, offersOfFooter, offersOfQuestion, withRequestKeys } from './offers.ts';
import { withModes } from './options.ts';
import { MAX_REUSED_LINKS } from './replied.ts';

// Nothing marks the last file of an album, so it counts as complete after this long without another.
const ALBUM_SECONDS = 2;

const keyOf = ({ id }: InboxMessage): string => `inbox ${id}`;

/** Fetches uploaded lists and queues them, one at a time and in the background. It goes on where a restart left off. */
export class ListReader {
  private reading: Promise<void> | undefined;

  constructor(
    private readonly services: Services,
    private readonly inbox: InboxStore,
    private readonly crashGuard: CrashGuard,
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

  private async read(message: InboxMessage, document: ListFile): Promise<void> {
    const { core, outbox, signal } = this.services;
    await this.waitForAlbum(message);
    const captioned = captionFor(message, this.inbox.neighbours(message));
    const isSetAside = this.crashGuard.mustSetAside(keyOf(message));
    if (!isSetAside) this.crashGuard.begin(keyOf(message));
    try {
      if (!isSetAside && !captioned.isOverheard && !signal.aborted) await this.queue(message, document, captioned);
    } catch (error) {
      if (isStorageError(error) || signal.aborted) throw error;
      outbox.say(message.request.origin, { text: errorReply(this.services, error) });
    } finally {
      this.crashGuard.end(keyOf(message));
    }
    if (signal.aborted) return;
    this.services.transactions.durably(() => {
      this.inbox.finish(message.id);
      if (message.batchId) finishReading(core, message.batchId);
      if (isSetAside) this.crashGuard.tellSender(message.request.origin.chatId, document.name);
    });
    core.changes.notifyAll();
  }

  private async waitForAlbum(message: InboxMessage): Promise<void> {
    const { core, signal } = this.services;
    if (!message.request.album) return;
    const lastFile = (): InboxMessage => inSameAlbum(message, this.inbox.neighbours(message)).at(-1) ?? message;
    for (let seen: InboxMessage | undefined; lastFile().id !== seen?.id; ) {
      seen = lastFile();
      await sleep(Math.min(seen.receivedAt - core.clock(), 0) + ALBUM_SECONDS, signal);
    }
  }

  /** `captioned` is the message whose caption counts for the file. */
  private async queue(message: InboxMessage, document: ListFile, captioned: MessageContent): Promise<void> {
    const { core, signal } = this.services;
    const { origin, userId } = message.request;
    const { text, hidden } = captioned;
    // A caption that asks to follow the links holds a subscription's options, which are no options.
    const caption = isImportCommand(text) ? readMessage('') : readMessage(text, hidden, true);
    const captionLinks = toLinkSet(captioned === message.request ? caption.findings : []);
    const set = mergeLinkSets([await readList(await fetchList(this.services, document), document), captionLinks]);
    if (set.links.length + set.invalidCount === 0) throw new UserError(`I found no link in ${document.name}.`);
    const content = { ...message.request, text };
    if (message.batchId === null && isForSubscriptions(set, content))
      return this.offerToFollow(message.id, content, set);

    const isSmall = set.links.length <= MAX_REUSED_LINKS;
    const hasButtons = isSmall && caption.obeyed.length + caption.questions.length > 0;
    // A longer list gets no buttons, so its start is enough to tell what the card says.
    const start = set.links.slice(0, MAX_REUSED_LINKS + 1);
    const asked = withRequestKeys(withModes(this.services, userId, start, caption.mode), message.id);
    const offers = [
      ...offersOfDefault(caption.obeyed, asked, withModes(this.services, userId, start, {})),
      ...caption.questions.flatMap((question) => offersOfQuestion(question, asked)),
      ...offersOfFooter(this.services, userId, message.request.footer ?? [], caption.mode),
    ];
    const batch = message.batchId ?? this.open(message, document, offers);
    message.batchId = batch;
    // A request's mode overrides a link's own, so the defaults then go into each link instead.
    const hasOwnModes = set.links.some((link) => link.mode);
    if (hasButtons) set.links = asked;
    else if (hasOwnModes) {
      const links: LinkSet['links'] = [];
      for await (const chunk of inChunks(set.links))
        links.push(...withModes(this.services, userId, chunk, caption.mode));
      set.links = links;
    }
    const mode = hasOwnModes ? {} : withPreferences(this.services, userId, caption.mode);
    const request = { origin, userId, isListFile: true, force: caption.force, mode };
    const onChunk = (end: number): boolean => {
      if (signal.aborted || findBatch(core, batch)?.state !== 'reading') return false;
      this.inbox.advance(message.id, batch, end);
      this.crashGuard.noteProgress(keyOf(message));
      return true;
    };
    await submitList(core, set, submissionFor(this.services, set, request, batch), { from: message.position, onChunk });
  }

  private offerToFollow(id: number, content: MessageContent, set: LinkSet): void {
    const answer = this.services.transactions.durably(() => {
      this.inbox.finish(id);
      return takeSubscriptionList(this.services, set, content);
    });
    this.services.outbox.say(content.origin, answer);
  }

  private open({ id, request: { origin } }: InboxMessage, { name }: ListFile, offers: NewOffer[]): number {
    return this.services.transactions.transaction(() => {
      const batch = openCard(this.services, origin, { label: oneLine(name), state: 'reading' }).id;
      for (const offer of offers) this.services.offerStore.add(offer, batch);
      this.inbox.advance(id, batch, 0);
      return batch;
    });
  }
}
