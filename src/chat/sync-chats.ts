import type { Queue } from '../core.ts';
import type { Persistence } from '../database/write-retrier.ts';
import { troubleOf } from '../telegram/client.ts';
import { timerDelay } from '../utils/time.ts';
import type { Cards } from './cards/cards.ts';
import type { Courier } from './delivery/file-sender.ts';
import { type Outbox, RANK } from './telegram/outbox.ts';

const GATHER_SECONDS = 0.1;
// Another process's downloads ring no bell here.
const LOOK_SECONDS = 3;

export interface MessengerParts {
  queue: Queue;
  outbox: Outbox;
  cards: Cards;
  courier: Courier;
  persistence: Persistence;
  signal: AbortSignal;
}

/** Whenever the queue changes, sends what the database says is owed: cards, notices and files. */
export function startMessenger({ queue, outbox, cards, courier, persistence, signal }: MessengerParts): void {
  let timer: NodeJS.Timeout | undefined;
  let dueAt = Infinity;

  const schedule = (at: number): void => {
    if (at >= dueAt || signal.aborted) return;
    dueAt = at;
    clearTimeout(timer);
    timer = setTimeout(look, timerDelay(at - queue.clock()));
  };
  const look = (): void => {
    dueAt = Infinity;
    schedule(queue.clock() + LOOK_SECONDS);
    persistence.attempt(() => {
      schedule(Math.max(cards.refresh(), queue.clock() + GATHER_SECONDS));
      postNotices(queue, outbox);
      courier.refresh();
    });
  };

  const unlisten = queue.bell.listen(() => schedule(queue.clock() + GATHER_SECONDS));
  signal.addEventListener('abort', () => {
    unlisten();
    clearTimeout(timer);
  });
  look();
}

function postNotices({ notices }: Queue, outbox: Outbox): void {
  for (const { id, chatId, text } of notices.owed()) {
    const run = async (): Promise<boolean> => {
      if (!notices.owed().some((notice) => notice.id === id)) return false;
      await outbox.send({ chatId }, { text }).catch((error) => {
        if (troubleOf(error).kind !== 'refused') throw error;
      });
      notices.settle(id);
      return true;
    };
    outbox.push(chatId, { key: `notice ${id}`, rank: RANK.result, run });
  }
}
