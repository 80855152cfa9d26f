import type { Core } from '../core.ts';
import type { WriteRetrier } from '../database/write-retrier.ts';
import { timerDelay } from '../utils/time.ts';
import type { Cards } from './cards/cards.ts';
import type { FileSender } from './delivery/file-sender.ts';
import type { NoticeSender } from './notices/notice-sender.ts';

const GATHER_SECONDS = 0.1;
// The progress of another process's downloads is not announced to this one.
const POLL_SECONDS = 3;

export interface SyncOptions {
  core: Core;
  noticeSender: NoticeSender;
  cards: Cards;
  fileSender: FileSender;
  writes: WriteRetrier;
  signal: AbortSignal;
}

/** Whenever the queue changes, sends what the database says is due: cards, notices and files. */
export function syncChats({ core, noticeSender, cards, fileSender, writes, signal }: SyncOptions): void {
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
  sync();
}
