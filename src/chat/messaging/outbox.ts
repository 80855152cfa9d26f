import { EventEmitter } from 'node:events';
import { type Api, GrammyError } from 'grammy';
import type { ChatObstacle } from '../../actions/owed-files.ts';
import { addressTo, CLOSED_TOPIC } from '../../bot-api/client.ts';
import { describeFailure, failureOf, isRefusal } from '../../bot-api/failures.ts';
import type { Origin } from '../../bot-api/origin.ts';
import type { Logger, Outage } from '../../utils/logger.ts';
import { backoffSeconds } from '../../utils/time/backoff.ts';
import { sleep, within } from '../../utils/time.ts';
import { type Content, messageOptions, paginate } from './text.ts';

/** Lower goes first. */
export const RANK = { answer: 0, result: 1, progress: 2 } as const;

const GROUP_SLOWDOWN = 3;
const MAX_OUTAGE_WAIT = 15;
const BARRED_WAIT = 300;

export interface Job {
  rank: number;
  /** A waiting job with the same key stands for this one too. */
  key?: string;
  /** Runs when the chat's turn has come, so it sends what is true then. False when there was nothing to send. */
  run(): Promise<boolean>;
}

interface ChatQueue {
  jobs: Job[];
  readyAt: number;
  failures: number;
  barred: boolean;
  floodEndsAt: number;
  wake: AbortController;
  draining?: Promise<void>;
}

interface OutboxEvents {
  flood: [chatId: number, seconds: number];
  /** The bot cannot write in the chat. This comes once, and again only after a message has got through. */
  barred: [chatId: number, cause: string];
}

const now = (): number => performance.now() / 1000;

/**
 * The one way out to Telegram: a call at a time for each chat, paced, and retried for as long as that makes sense.
 * It waits out flood limits itself, because the whole chat has to wait, not just the call that was refused.
 */
export class Outbox extends EventEmitter<OutboxEvents> {
  private readonly chats = new Map<number, ChatQueue>();
  private readonly reportedChats = new Set<number>();
  private closed = false;

  constructor(
    readonly api: Api,
    readonly pace: number,
    private readonly outage: Outage,
    private readonly log: Logger,
  ) {
    super();
  }

  push(chatId: number, job: Job): void {
    const chat = this.queueOf(chatId);
    const sameKey = job.key === undefined ? undefined : chat.jobs.find(({ key }) => key === job.key);
    if (sameKey) Object.assign(sameKey, job, { rank: Math.min(sameKey.rank, job.rank) });
    else chat.jobs.push(job);
    chat.draining ??= this.drain(chatId, chat);
  }

  /** Sends a message, in several pages if it is long. */
  say(origin: Origin, { text, buttons, isSilent }: Content, rank: number = RANK.answer): void {
    paginate(text).forEach((page, index, pages) => {
      const content = { text: page, buttons: index === pages.length - 1 ? buttons : undefined, isSilent };
      this.push(origin.chatId, { rank, run: () => this.send(origin, content).then(() => true) });
    });
  }

  /** Makes a call in the chat's turn, however long that takes. Resolves to undefined when it is refused for good. */
  call<T>(chatId: number, request: () => Promise<T>): Promise<T | undefined> {
    return new Promise((resolve) => {
      const run = async (): Promise<boolean> => {
        try {
          resolve(await request());
          return true;
        } catch (error) {
          if (failureOf(error).kind === 'refused') resolve(undefined);
          throw error;
        }
      };
      this.push(chatId, { rank: RANK.result, run });
    });
  }

  /** Rewrites a message in answer to one of its buttons. */
  rewrite(chatId: number, messageId: number, content: Content): void {
    this.push(chatId, {
      rank: RANK.answer,
      key: `edit ${messageId}`,
      run: () => this.edit(chatId, messageId, content).then(() => true),
    });
  }

  /** For use inside a job. Returns the message's id. */
  async send(origin: Origin, { text, buttons, isSilent }: Content): Promise<number> {
    const [page] = paginate(text);
    if (!page) throw new Error('There is no text to send');
    const options = {
      ...addressTo(origin),
      ...messageOptions(page, buttons),
      disable_notification: isSilent || undefined,
    };
    const message = await this.api.sendMessage(origin.chatId, page.text, options);
    this.reportedChats.delete(origin.chatId);
    return message.message_id;
  }

  /** For use inside a job. False when the message is gone. */
  async edit(chatId: number, messageId: number, { text, buttons }: Content): Promise<boolean> {
    const [page] = paginate(text);
    try {
      if (page) await this.api.editMessageText(chatId, messageId, page.text, messageOptions(page, buttons));
      return true;
    } catch (error) {
      const description = error instanceof GrammyError ? error.description : '';
      if (/not modified|to edit not found|can't be edited|upgraded to a supergroup/.test(description))
        return description.includes('not modified');
      throw error;
    }
  }

  /** Makes the whole chat wait, after a refusal that came outside its queue. */
  backOff(chatId: number, seconds: number): void {
    const chat = this.queueOf(chatId);
    chat.readyAt = Math.max(chat.readyAt, now() + seconds);
  }

  waitOutFlood(chatId: number, seconds: number): void {
    this.backOff(chatId, seconds);
    this.queueOf(chatId).floodEndsAt = now() + seconds;
    this.emit('flood', chatId, seconds);
  }

  obstacleIn(chatId: number): ChatObstacle | undefined {
    const chat = this.chats.get(chatId);
    if (!chat) return undefined;
    if (chat.floodEndsAt > now()) return 'flood';
    if (chat.barred) return 'barred';
    return chat.failures > 0 ? 'outage' : undefined;
  }

  /** Somebody wrote in the chat, so neither a block nor an outage is in the way any more. */
  heardFrom(chatId: number): void {
    const chat = this.chats.get(chatId);
    if (!chat || (!chat.barred && chat.failures === 0)) return;
    chat.readyAt = 0;
    chat.wake.abort();
  }

  /** Gives waiting answers a moment. Cards and notices are rows, and go out after the next start. */
  async close(): Promise<void> {
    this.closed = true;
    await within(
      2,
      Promise.all(
        [...this.chats.values()].map((chat) => (chat.barred || chat.failures > 0 ? undefined : chat.draining)),
      ),
    );
  }

  private queueOf(chatId: number): ChatQueue {
    const chat = this.chats.get(chatId) ?? {
      jobs: [],
      readyAt: 0,
      failures: 0,
      barred: false,
      floodEndsAt: 0,
      wake: new AbortController(),
    };
    this.chats.set(chatId, chat);
    return chat;
  }

  private async drain(chatId: number, chat: ChatQueue): Promise<void> {
    // Lets the caller finish its transaction, and store this promise, first.
    await Promise.resolve();
    for (;;) {
      if (this.closed) chat.jobs = chat.jobs.filter(({ rank }) => rank === RANK.answer);
      if (this.closed && chat.jobs.length === 0) break;
      if (chat.readyAt > now()) {
        chat.wake = new AbortController();
        await sleep(chat.readyAt - now(), chat.wake.signal);
        continue;
      }
      const job = chat.jobs.reduce<Job | undefined>(
        (best, other) => (best && best.rank <= other.rank ? best : other),
        undefined,
      );
      if (!job) break;
      chat.jobs.splice(chat.jobs.indexOf(job), 1);
      this.backOff(chatId, await this.runJob(chatId, chat, job));
    }
    this.chats.delete(chatId);
  }

  /** Returns how long the chat has to wait now. */
  private async runJob(chatId: number, chat: ChatQueue, job: Job): Promise<number> {
    const gap = this.pace * (chatId < 0 ? GROUP_SLOWDOWN : 1);
    try {
      if (!(await job.run())) return 0;
      Object.assign(chat, { failures: 0, barred: false });
      this.outage.end();
      return gap;
    } catch (error) {
      const failure = failureOf(error);
      if (failure.kind === 'barred' || isRefusal(error, CLOSED_TOPIC)) this.reportBarred(chatId, error);
      if (failure.kind === 'refused') {
        this.log.warn({ chat: chatId }, `A message was not sent: ${describeFailure(error)}`);
        return gap;
      }
      // An answer is stale by the time a block is lifted.
      const keep = failure.kind !== 'barred' || job.rank !== RANK.answer;
      if (keep && !(job.key && chat.jobs.some(({ key }) => key === job.key))) chat.jobs.unshift(job);
      if (failure.kind === 'flood') {
        // The wait stands even when somebody writes in the chat.
        Object.assign(chat, { failures: 0, barred: false });
        this.waitOutFlood(chatId, failure.seconds);
        return gap;
      }
      if (failure.kind !== 'barred') this.outage.begin(describeFailure(error));
      chat.barred = failure.kind === 'barred';
      return backoffSeconds(chat.failures++, { first: 1, max: chat.barred ? BARRED_WAIT : MAX_OUTAGE_WAIT });
    }
  }

  private reportBarred(chatId: number, error: unknown): void {
    if (this.reportedChats.has(chatId)) return;
    this.reportedChats.add(chatId);
    this.emit('barred', chatId, describeFailure(error));
  }
}
