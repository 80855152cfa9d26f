import type { Core } from '../core.ts';
import type { WriteRetrier } from '../database/write-retrier.ts';
import { failureOf } from '../telegram/client.ts';
import { timerDelay } from '../utils/time.ts';
import type { Cards } from './cards/cards.ts';
import type { FileSender } from './delivery/file-sender.ts';
import { type Outbox, RANK } from './telegram/outbox.ts';

const GATHER_SECONDS = 0.1;
// Another process's downloads ring no changes here.
const LOOK_SECONDS = 3;

export interface SyncOptions {
  core: Core;
  outbox: Outbox;
  cards: Cards;
  fileSender: FileSender;
  writes: WriteRetrier;
  signal: AbortSignal;
}

/** Whenever the queue changes, sends what the database says is owed: cards, notices and files. */
export function syncChats({ core, outbox, cards, fileSender, writes, signal }: SyncOptions): void {
  let timer: NodeJS.Timeout | undefined;
  let dueAt = Infinity;

  const schedule = (at: number): void => {
    if (at >= dueAt || signal.aborted) return;
    dueAt = at;
    clearTimeout(timer);
    timer = setTimeout(look, timerDelay(at - core.clock()));
  };
  const look = (): void => {
    dueAt = Infinity;
    schedule(core.clock() + LOOK_SECONDS);
    writes.tryOnce(() => {
      schedule(Math.max(cards.refresh(), core.clock() + GATHER_SECONDS));
      postNotices(core, outbox);
      fileSender.refresh();
    });
  };

  const unlisten = core.changes.listen(() => schedule(core.clock() + GATHER_SECONDS));
  signal.addEventListener('abort', () => {
    unlisten();
    clearTimeout(timer);
  });
  look();
}

function postNotices({ notices }: Core, outbox: Outbox): void {
  for (const { id, chatId, text } of notices.owed()) {
    const run = async (): Promise<boolean> => {
      if (!notices.owed().some((notice) => notice.id === id)) return false;
      await outbox.send({ chatId }, { text }).catch((error) => {
        if (failureOf(error).kind !== 'refused') throw error;
      });
      notices.settle(id);
      return true;
    };
    outbox.push(chatId, { key: `notice ${id}`, rank: RANK.result, run });
  }
}
