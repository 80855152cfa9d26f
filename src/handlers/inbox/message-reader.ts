import { findBatch } from '../../actions/queue/batches.ts';
import { submitLinks } from '../../actions/queue/submit.ts';
import type { Cards } from '../../chat/cards/cards.ts';
import { openCard } from '../../chat/chat-data.ts';
import { type Content, lines } from '../../chat/messaging/text.ts';
import { describeOffers } from '../../chat/offers/offer-view.ts';
import type { InboxMessage, InboxStore, MessageContent } from '../../chat/stores/inbox-store.ts';
import type { NewOffer } from '../../chat/stores/offer-store.ts';
import { isStorageError } from '../../database/errors.ts';
import { toLinkSet } from '../../links/list.ts';
import { mayContinue, readReply } from '../../links/message.ts';
import { modeWords } from '../../links/mode.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { UserError } from '../../utils/errors.ts';
import { timerDelay } from '../../utils/time.ts';
import { errorReply, type Services, senderKey } from '../context.ts';
import type { CrashGuard } from '../crash-guard.ts';
import { submissionFor } from '../requests.ts';
import { hintFor } from './hints.ts';
import { type Interpretation, interpret } from './interpret.ts';
import { groupPastes, isCommentOn, joinPaste, mayBeComment, type Paste, TOGETHER_SECONDS } from './neighbours.ts';
import { labelOf } from './offers.ts';
import { commonMode, withModes } from './options.ts';
import { subjectOfBatch } from './replied.ts';

const GATHER_SECONDS = 0.6;
// With this many cards unsent, further messages share the last one instead of queueing up behind it.
const BURST_CARDS = 5;

/** Turns stored text messages into tasks and cards. */
export class MessageReader {
  private timer: NodeJS.Timeout | undefined;
  private readonly lastBatch = new Map<string, number>();

  constructor(
    private readonly services: Services,
    private readonly inbox: InboxStore,
    private readonly cards: Cards,
    private readonly crashGuard: CrashGuard,
  ) {
    services.signal.addEventListener('abort', () => clearTimeout(this.timer));
  }

  readAll(): void {
    const { writes, signal } = this.services;
    clearTimeout(this.timer);
    let waiting = false;
    try {
      for (const paste of groupPastes(this.inbox.unread().filter(({ request }) => !request.document))) {
        if (this.mayGetMore(paste)) waiting = true;
        else this.read(paste);
      }
    } catch (error) {
      writes.logError(error);
      waiting = true;
    }
    if (waiting && !signal.aborted) this.timer = setTimeout(() => this.readAll(), timerDelay(TOGETHER_SECONDS / 2));
  }

  private mayGetMore(paste: Paste): boolean {
    const last = paste.at(-1) ?? paste[0];
    const age = this.services.core.clock() - last.receivedAt;
    return Math.abs(age) < TOGETHER_SECONDS && (mayContinue(last.request.text) || mayBeComment(last));
  }

  private read(paste: Paste): void {
    const { outbox, transactions } = this.services;
    const [{ id, request, isEdit }] = paste;
    const key = `inbox ${id}`;
    const finishWith = <T>(work: () => T): T =>
      transactions.transaction(() => {
        for (const message of paste) this.inbox.finish(message.id);
        return work();
      });
    if (this.crashGuard.mustSetAside(key)) {
      finishWith(() => this.crashGuard.tellSender(request.origin.chatId, request.text));
      return;
    }

    let answer: Content | undefined;
    this.crashGuard.begin(key);
    try {
      answer = finishWith(() => (isEdit ? this.readEdit(paste[0]) : this.readNew(paste)));
    } catch (error) {
      // Any other error would come again at each try, and hold up all later messages.
      if (isStorageError(error)) throw error;
      answer = finishWith(() => ({ text: `${errorReply(this.services, error)} Nothing was queued.` }));
    } finally {
      this.crashGuard.end(key);
    }
    if (answer) outbox.say(request.origin, answer);
  }

  /** Returns the answer, unless a card is the answer. */
  private readNew(paste: Paste): Content | undefined {
    const [first] = paste;
    const content = joinPaste(paste);
    const neighbours = this.inbox.neighbours(first);
    if (mayBeComment(first)) {
      const isComment = neighbours.some((other) => isCommentOn(first, other));
      return isComment ? undefined : this.askWhichLink(content);
    }
    const comment = neighbours.findLast((other) => isCommentOn(other, first));
    const asked = interpret(this.services, first.id, content, comment?.request.text);
    if (hasFindings(asked)) return void this.submit(content, asked);
    if (asked.offers.length > 0) return this.offerOnly(asked.offers);
    const hint = hintFor(content);
    return hint ? { text: hint } : undefined;
  }

  /** An edit adds only what no earlier version had. Telegram also reports a first reaction as an edit. */
  private readEdit(message: InboxMessage): undefined {
    const { request } = message;
    const versions = this.inbox.earlierVersions(message);
    if (versions.some((version) => version.text === request.text && hiddenLinks(version) === hiddenLinks(request)))
      return;
    const asked = interpret(this.services, message.id, request);
    const earlier = versions.flatMap((version) => this.tryInterpreting(message.id, version) ?? []);
    const knownLinks = new Set(earlier.flatMap(({ links }) => links.map(linkKey)));
    const knownInvalid = new Set(earlier.flatMap(({ invalid }) => invalid.map(({ text }) => text)));
    const added = {
      ...asked,
      links: asked.links.filter((link) => !knownLinks.has(linkKey(link))),
      invalid: asked.invalid.filter(({ text }) => !knownInvalid.has(text)),
    };
    if (hasFindings(added)) this.submit(request, added);
  }

  private tryInterpreting(id: number, content: MessageContent): Interpretation | undefined {
    try {
      return interpret(this.services, id, content);
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  private submit(content: MessageContent, { links, invalid, force, offers }: Interpretation): void {
    const { origin, userId } = content;
    const set = toLinkSet([...links, ...invalid]);
    const batch = this.batchFor(content, links.length + invalid.length > 1);
    for (const offer of offers) this.services.offerStore.add(offer, batch);
    const request = { origin, userId, force, mode: commonMode(links) };
    submitLinks(this.services.core, set, submissionFor(this.services, set, request, batch));
  }

  private offerOnly(offers: NewOffer[]): Content {
    const { lines: offered, buttons } = describeOffers(offers.map((offer) => this.services.offerStore.add(offer)));
    const isRemark = offers.every(({ reason }) => reason !== 'footer');
    if (!isRemark) return { text: lines('I found no link to a video in that post.', ...offered), buttons };
    if (buttons.length === 0) return { text: 'I cannot do that. /help lists the words that I know.' };
    return { text: 'I am not sure that you asked for something. If you did, tap it.', buttons };
  }

  /** Mode words that came alone are probably for the sender's last request, so that is one tap away. */
  private askWhichLink(content: MessageContent): Content | undefined {
    const { core } = this.services;
    const { mode } = readReply(content.text);
    const lastId = this.lastBatch.get(senderKey(content));
    const links = (lastId === undefined ? undefined : subjectOfBatch(core, lastId))?.links ?? [];
    const hint = hintFor(content);
    const namesMode = modeWords(mode) !== '' || 'audio' in mode;
    if (links.length !== 1 || !namesMode) return hint ? { text: hint } : undefined;
    const offer = this.services.offerStore.add({
      reason: 'ignored',
      text: content.text,
      label: labelOf(mode),
      links: withModes(this.services, content.userId, links, mode),
    });
    return {
      text: 'Is that for your last link? For another one, send it as a reply to that link, card or file.',
      buttons: describeOffers([offer]).buttons,
    };
  }

  private batchFor(request: MessageContent, mayGrow: boolean): number {
    const { core, cardStore } = this.services;
    const lastId = this.lastBatch.get(senderKey(request)) ?? 0;
    const lastIsUnsent = findBatch(core, lastId)?.state === 'open' && cardStore.get(lastId)?.messageId === null;
    const isBurst = (): boolean =>
      cardStore.open().filter(({ chatId, messageId }) => chatId === request.origin.chatId && messageId === null)
        .length >= BURST_CARDS;
    const joins = lastIsUnsent && (this.cards.isDelayed(lastId) || isBurst());
    const id = joins ? lastId : openCard(this.services, request.origin).id;
    this.lastBatch.set(senderKey(request), id);
    if (mayGrow || joins) this.cards.delayFirstDraw(id, GATHER_SECONDS);
    return id;
  }
}

const hasFindings = ({ links, invalid }: Interpretation): boolean => links.length + invalid.length > 0;

const linkKey = ({ url, mode = {} }: LinkToQueue): string => `${url} ${modeWords(mode)}`;

const hiddenLinks = ({ hidden }: MessageContent): string => hidden.map(({ url }) => url).join(' ');
