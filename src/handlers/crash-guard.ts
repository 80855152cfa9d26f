import { Composer, type Context } from 'grammy';
import { chatKey } from '../chat/stores/chat-state.ts';
import { oneLine, shorten } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';
import { textOf } from './commands/command-text.ts';
import type { Services } from './context.ts';

const MAX_CRASHES = 2;
const KEPT = 100;
/** For each message, how often its reading has begun and not ended. */
const UNFINISHED_READS = chatKey<Record<string, number>>('unfinished reads');

/** Counts how often the service has died while it read a message, so that no message is read for ever. */
export class CrashGuard {
  private readonly crashes: Map<string, number>;
  private readonly reading = new Set<string>();

  constructor(private readonly services: Services) {
    this.crashes = new Map(Object.entries(services.chatState.get(UNFINISHED_READS) ?? {}).slice(-KEPT));
    services.signal.addEventListener('abort', () => {
      this.reading.clear();
      this.store();
    });
  }

  mustSetAside(key: string): boolean {
    return (this.crashes.get(key) ?? 0) >= MAX_CRASHES;
  }

  /** To be called outside a transaction, since a crash would roll the count back. */
  begin(key: string): void {
    if (!this.services.signal.aborted) this.reading.add(key);
    this.store();
  }

  /** The reading has got further than before, so the earlier crashes do not keep it from ending. */
  noteProgress(key: string): void {
    if (this.crashes.delete(key)) this.store();
  }

  end(key: string): void {
    if (!this.reading.delete(key)) return;
    this.crashes.delete(key);
    this.store();
  }

  /** The notice is stored, since the next message may end the service before it has gone out. */
  tellSender(chatId: number, subject: string): void {
    const { unsentNotices, core, log } = this.services;
    log.warn(`A message in chat ${chatId} was set aside, since the service ended twice while reading it`);
    const name = subject.trim() ? `“${shorten(oneLine(hidePasswords(subject)), 60)}”` : 'one of your messages';
    const advice = 'Send what is missing again, in smaller pieces.';
    unsentNotices.add(chatId, `⚠️ I crashed twice while reading ${name}, so I have set it aside. ${advice}`);
    core.changes.notifyAll();
  }

  /** Commands must work on a locked or full database too, so a count that cannot be stored is done without. */
  private store(): void {
    const { chatState, transactions, writes } = this.services;
    const counts = new Map(this.crashes);
    for (const key of this.reading) counts.set(key, (counts.get(key) ?? 0) + 1);
    const value = counts.size > 0 ? Object.fromEntries(counts) : undefined;
    writes.tryOnce(() => transactions.unlessBusy(() => chatState.set(UNFINISHED_READS, value)));
  }
}

/** Telegram repeats an update until it is confirmed, so one that ends the service would do so at every start. */
export function skipCrashingUpdates({ core, writes }: Services, crashGuard: CrashGuard): Composer<Context> {
  return new Composer<Context>(async (ctx, next) => {
    // Telegram starts its ids anew after a quiet week.
    const key = `update ${ctx.update.update_id} ${ctx.msg?.date}`;
    if (crashGuard.mustSetAside(key)) {
      const { chatId, from, message = ctx.editedMessage } = ctx;
      const isAdmin = !!from && core.config.TELEGRAM_ADMIN_IDS.includes(from.id);
      if (isAdmin && chatId) writes.tryOnce(() => crashGuard.tellSender(chatId, message ? textOf(message) : ''));
      return;
    }
    crashGuard.begin(key);
    try {
      await next();
    } finally {
      crashGuard.end(key);
    }
  });
}
