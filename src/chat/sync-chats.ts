import type { Service } from '../service/management.ts';
import { timerDelay } from '../utils/time.ts';
import type { Cards } from './cards/cards.ts';
import type { FileSender } from './delivery/file-sender.ts';
import type { Outbox } from './messaging/outbox.ts';
import type { NoticeSender } from './notices/notice-sender.ts';
import type { ChatStores } from './stores/chat-stores.ts';
import { watchOutbox } from './watch-outbox.ts';

const GATHER_SECONDS = 0.1;
// The progress of another process's downloads is not announced to this one.
const POLL_SECONDS = 3;

export interface SyncOptions extends Pick<Service, 'core' | 'log' | 'writes'>, ChatStores {
  outbox: Outbox;
  noticeSender: NoticeSender;
  cards: Cards;
  fileSender: FileSender;
  signal: AbortSignal;
}

/** Whenever the queue changes, sends what the database says is due: cards, notices and files. */
export function syncChats(options: SyncOptions): void {
  const { core, noticeSender, cards, fileSender, outbox, writes, signal } = options;
  let timer: NodeJS.Timeout | undefined;
  let dueAt = Infinity;

  const schedule = (at: number): void => {
    if (at >= dueAt || signal.aborted) return;
    dueAt = at;
    clearTimeout(timer);
    timer = setTimeout(sync, timerDelay(at - core.clock()));
  };
  const sync = (): void => {
    dueAt = Infinity;
    schedule(core.clock() + POLL_SECONDS);
    writes.tryOnce(() => {
      schedule(Math.max(cards.refresh(), core.clock() + GATHER_SECONDS));
      noticeSender.refresh();
      fileSender.refresh();
    });
  };

  const unlisten = core.changes.listen(() => schedule(core.clock() + GATHER_SECONDS));
  signal.addEventListener('abort', () => {
    unlisten();
    clearTimeout(timer);
  });
  watchOutbox(options, outbox);
  sync();
}
