import type { Cards } from '../../chat/cards/cards.ts';
import { toLinkSet } from '../../links/list.ts';
import { type MessageReading, mayContinue, pasteSeam, readMessage } from '../../links/message.ts';
import { modeWords } from '../../links/mode.ts';
import { type Finding, isLink } from '../../links/validate.ts';
import { enqueueSet } from '../../queue/intake/enqueue.ts';
import { UserError } from '../../utils/errors.ts';
import { timerDelay } from '../../utils/time.ts';
import type { Services } from '../context.ts';
import { orderFor, withPreferences } from '../requests.ts';
import type { InboxMessage, InboxStore, Request } from './inbox-store.ts';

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
      for (const letters of groupPastes(this.inbox.unread().filter(({ request }) => !request.document))) {
        const last = letters.at(-1);
        if (last && mayContinue(last.request.text) && core.clock() - last.receivedAt < PASTE_SECONDS) waiting = true;
        else this.read(letters);
      }
    } catch (error) {
      writes.logError(error);
      waiting = true;
    }
    if (waiting && !signal.aborted) this.timer = setTimeout(() => this.readAll(), timerDelay(PASTE_SECONDS / 2));
  }

  private read(letters: [InboxMessage, ...InboxMessage[]]): void {
    const { core, outbox } = this.services;
    const [first] = letters;
    const { origin, userId, quiet } = first.request;
    const reading = this.interpret(letters);
    const findings = typeof reading === 'string' ? [] : reading.findings;
    core.db.transaction(() => {
      for (const { id } of letters) this.inbox.finish(id);
      if (typeof reading === 'string' || findings.length === 0) return;
      const set = toLinkSet(findings);
      const alone = new Set(set.links.map(({ url }) => url)).size === 1;
      const batch = this.batchFor(first.request, findings.length > 1);
      enqueueSet(
        core,
        set,
        orderFor(
          core,
          { origin, userId, alone, force: reading.force, mode: withPreferences(core, userId, reading.mode) },
          batch,
        ),
      );
    });
    if (findings.length > 0) core.changes.notifyAll();
    else if (typeof reading === 'string') outbox.say(origin, { text: `${reading} Nothing was queued.` });
    else if (!quiet && !first.isEdit) outbox.say(origin, { text: HINT });
  }

  /** The message's links, or what is wrong with its mode words. Of an edit, only what no earlier version had. */
  private interpret(letters: [InboxMessage, ...InboxMessage[]]): MessageReading | string {
    const reading = tryReading(joinPaste(letters));
    if (typeof reading === 'string' || !letters[0].isEdit) return reading;
    const keyOf = (finding: Finding, { mode }: MessageReading): string =>
      isLink(finding) ? `${finding.url} ${modeWords(mode)}` : finding.text;
    const earlier = this.inbox
      .earlierVersions(letters[0])
      .map(tryReading)
      .filter((version) => typeof version !== 'string');
    const known = new Set(earlier.flatMap((version) => version.findings.map((finding) => keyOf(finding, version))));
    return { ...reading, findings: reading.findings.filter((finding) => !known.has(keyOf(finding, reading))) };
  }

  private batchFor(request: Request, mayGrow: boolean): number {
    const { batches } = this.services.core;
    const last = batches.get(this.lastBatch.get(senderOf(request)) ?? 0);
    const isBurst = (): boolean =>
      batches.unclosed().filter(({ chatId, cardId }) => chatId === request.origin.chatId && cardId === null).length >=
      BURST_CARDS;
    const joins = last?.state === 'open' && last.cardId === null && (this.cards.isHeld(last.id) || isBurst());
    const id = joins ? last.id : batches.create(request.origin);
    this.lastBatch.set(senderOf(request), id);
    if (mayGrow || joins) this.cards.hold(id, GATHER_SECONDS);
    return id;
  }
}

const senderOf = ({ origin, userId }: Request): string => `${origin.chatId} ${origin.threadId} ${userId}`;

function tryReading({ text, hidden }: Pick<Request, 'text' | 'hidden'>): MessageReading | string {
  try {
    return readMessage(text, hidden);
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}

function groupPastes(letters: InboxMessage[]): [InboxMessage, ...InboxMessage[]][] {
  const groups: [InboxMessage, ...InboxMessage[]][] = [];
  for (const letter of letters) {
    const group = groups.findLast(([{ request }]) => senderOf(request) === senderOf(letter.request));
    const last = group?.at(-1);
    if (group && last && mayContinue(last.request.text) && !last.isEdit && !letter.isEdit) group.push(letter);
    else groups.push([letter]);
  }
  return groups;
}

function joinPaste(letters: InboxMessage[]): Pick<Request, 'text' | 'hidden'> {
  const whole: Pick<Request, 'text' | 'hidden'> = { text: '', hidden: [] };
  letters.forEach(({ request }, index) => {
    const before = letters[index - 1]?.request.text;
    if (before !== undefined) whole.text += pasteSeam(before, request.text);
    whole.hidden.push(...request.hidden.map((link) => ({ ...link, offset: link.offset + whole.text.length })));
    whole.text += request.text;
  });
  return whole;
}
