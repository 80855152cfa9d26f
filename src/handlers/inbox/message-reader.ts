import { findBatch } from '../../actions/batches.ts';
import { submitLinks } from '../../actions/submit.ts';
import type { Cards } from '../../chat/cards/cards.ts';
import { openCard } from '../../chat/chat-data.ts';
import { withPreferences } from '../../chat/preferences.ts';
import { toLinkSet } from '../../links/list.ts';
import { type MessageReading, mayContinue, pasteSeam, readMessage } from '../../links/message.ts';
import { modeWords } from '../../links/mode.ts';
import { type Finding, isLink } from '../../links/validate.ts';
import { UserError } from '../../utils/errors.ts';
import { timerDelay } from '../../utils/time.ts';
import type { Services } from '../context.ts';
import { submissionFor } from '../requests.ts';
import type { InboxMessage, InboxStore, MessageContent } from './inbox-store.ts';

// The pieces of a paste arrive tens of milliseconds apart.
const PASTE_SECONDS = 1;
const GATHER_SECONDS = 0.6;
// With this many cards unsent, further messages share the last one instead of queueing up behind it.
const BURST_CARDS = 5;
const HINT = 'I found no link in that. Send one or more links, or a .txt list of them. /help has more.';

/** Turns stored text messages into tasks and cards. */
export class MessageReader {
  private timer: NodeJS.Timeout | undefined;
  private readonly lastBatch = new Map<string, number>();

  constructor(
    private readonly services: Services,
    private readonly inbox: InboxStore,
    private readonly cards: Cards,
  ) {
    services.signal.addEventListener('abort', () => clearTimeout(this.timer));
  }

  readAll(): void {
    const { core, writes, signal } = this.services;
    clearTimeout(this.timer);
    let waiting = false;
    try {
      for (const messages of groupPastes(this.inbox.unread().filter(({ request }) => !request.document))) {
        const last = messages.at(-1);
        if (last && mayContinue(last.request.text) && core.clock() - last.receivedAt < PASTE_SECONDS) waiting = true;
        else this.read(messages);
      }
    } catch (error) {
      writes.logError(error);
      waiting = true;
    }
    if (waiting && !signal.aborted) this.timer = setTimeout(() => this.readAll(), timerDelay(PASTE_SECONDS / 2));
  }

  private read(messages: [InboxMessage, ...InboxMessage[]]): void {
    const { core, outbox } = this.services;
    const [first] = messages;
    const { origin, userId, quiet } = first.request;
    const reading = this.interpret(messages);
    const findings = typeof reading === 'string' ? [] : reading.findings;
    core.db.transaction(() => {
      for (const { id } of messages) this.inbox.finish(id);
      if (typeof reading === 'string' || findings.length === 0) return;
      const set = toLinkSet(findings);
      // A request's mode overrides a link's own, so the defaults then go into each link instead.
      const hasOwnModes = set.links.some((link) => link.mode);
      if (hasOwnModes)
        for (const link of set.links) link.mode = withPreferences(core, userId, link.mode ?? reading.mode);
      const mode = hasOwnModes ? {} : withPreferences(core, userId, reading.mode);
      const request = { origin, userId, force: reading.force, mode };
      submitLinks(
        core,
        set,
        submissionFor(this.services, set, request, this.batchFor(first.request, findings.length > 1)),
      );
    });
    if (findings.length > 0) return;
    if (typeof reading === 'string') outbox.say(origin, { text: `${reading} Nothing was queued.` });
    else if (!quiet && !first.isEdit) outbox.say(origin, { text: HINT });
  }

  /** The message's links, or what is wrong with its mode words. Of an edit, only what no earlier version had. */
  private interpret(messages: [InboxMessage, ...InboxMessage[]]): MessageReading | string {
    const reading = tryReading(joinPaste(messages));
    if (typeof reading === 'string' || !messages[0].isEdit) return reading;
    const keyOf = (finding: Finding, { mode }: MessageReading): string =>
      isLink(finding) ? `${finding.url} ${modeWords(mode)}` : finding.text;
    const earlier = this.inbox
      .earlierVersions(messages[0])
      .map(tryReading)
      .filter((version) => typeof version !== 'string');
    const known = new Set(earlier.flatMap((version) => version.findings.map((finding) => keyOf(finding, version))));
    return { ...reading, findings: reading.findings.filter((finding) => !known.has(keyOf(finding, reading))) };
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

const senderKey = ({ origin, userId }: MessageContent): string => `${origin.chatId} ${origin.threadId} ${userId}`;

function tryReading({ text, hidden }: Pick<MessageContent, 'text' | 'hidden'>): MessageReading | string {
  try {
    return readMessage(text, hidden);
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}

function groupPastes(messages: InboxMessage[]): [InboxMessage, ...InboxMessage[]][] {
  const groups: [InboxMessage, ...InboxMessage[]][] = [];
  for (const message of messages) {
    const group = groups.findLast(([{ request }]) => senderKey(request) === senderKey(message.request));
    const last = group?.at(-1);
    if (group && last && mayContinue(last.request.text) && !last.isEdit && !message.isEdit) group.push(message);
    else groups.push([message]);
  }
  return groups;
}

function joinPaste(messages: InboxMessage[]): Pick<MessageContent, 'text' | 'hidden'> {
  const whole: Pick<MessageContent, 'text' | 'hidden'> = { text: '', hidden: [] };
  messages.forEach(({ request }, index) => {
    const before = messages[index - 1]?.request.text;
    if (before !== undefined) whole.text += pasteSeam(before, request.text);
    whole.hidden.push(...request.hidden.map((link) => ({ ...link, offset: link.offset + whole.text.length })));
    whole.text += request.text;
  });
  return whole;
}
