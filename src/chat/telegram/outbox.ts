import { type Api, GrammyError } from 'grammy';
import type { Origin } from '../../queue/tasks/batch-store.ts';
import { addressTo, describeFailure, failureOf } from '../../telegram/client.ts';
import { backoffSeconds } from '../../utils/backoff.ts';
import type { Logger, Outage } from '../../utils/logger.ts';
import { sleep, within } from '../../utils/time.ts';
import { type Content, messageOptions, paginate } from './text.ts';

/** Lower goes first. */
export const RANK = { answer: 0, result: 1, progress: 2 } as const;

const GROUP_SLOWDOWN = 3;
const MAX_OUTAGE_WAIT = 15;
const BARRED_WAIT = 60;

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
  wake: AbortController;
  draining?: Promise<void>;
}

const now = (): number => performance.now() / 1000;

/**
 * The one way out to Telegram: a call at a time for each chat, paced, and retried for as long as that makes sense.
 * It waits out flood limits itself, because the whole chat has to wait, not just the call that was refused.
 */
export class Outbox {
  private readonly lanes = new Map<number, ChatQueue>();
  private closed = false;

  constructor(
    readonly api: Api,
    readonly pace: number,
    private readonly outage: Outage,
    private readonly log: Logger,
  ) {}

  push(chatId: number, job: Job): void {
    const lane = this.laneOf(chatId);
    const duplicate = job.key === undefined ? undefined : lane.jobs.find(({ key }) => key === job.key);
    if (duplicate) Object.assign(duplicate, job, { rank: Math.min(duplicate.rank, job.rank) });
    else lane.jobs.push(job);
    lane.draining ??= this.drain(chatId, lane);
  }

  /** Sends a message, in several pages if it is long. */
  say(origin: Origin, { text, buttons }: Content, rank: number = RANK.answer): void {
    paginate(text).forEach((page, index, pages) => {
      const content = { text: page, buttons: index === pages.length - 1 ? buttons : undefined };
      this.push(origin.chatId, { rank, run: () => this.send(origin, content).then(() => true) });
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
  async send(origin: Origin, { text, buttons }: Content): Promise<number> {
    const [page] = paginate(text);
    if (!page) throw new Error('There is no text to send');
    return (
      await this.api.sendMessage(origin.chatId, page.text, { ...addressTo(origin), ...messageOptions(page, buttons) })
    ).message_id;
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
    const lane = this.laneOf(chatId);
    lane.readyAt = Math.max(lane.readyAt, now() + seconds);
  }

  /** Somebody wrote in the chat, so neither a block nor an outage is in the way any more. */
  heardFrom(chatId: number): void {
    const lane = this.lanes.get(chatId);
    if (!lane || (!lane.barred && lane.failures === 0)) return;
    lane.readyAt = 0;
    lane.wake.abort();
  }

  /** Gives waiting answers a moment. Cards and notices are rows, and go out after the next start. */
  async close(): Promise<void> {
    this.closed = true;
    await within(
      2,
      Promise.all(
        [...this.lanes.values()].map((lane) => (lane.barred || lane.failures > 0 ? undefined : lane.draining)),
      ),
    );
  }

  private laneOf(chatId: number): ChatQueue {
    const lane = this.lanes.get(chatId) ?? {
      jobs: [],
      readyAt: 0,
      failures: 0,
      barred: false,
      wake: new AbortController(),
    };
    this.lanes.set(chatId, lane);
    return lane;
  }

  private async drain(chatId: number, lane: ChatQueue): Promise<void> {
    // Lets the caller finish its transaction, and store this promise, first.
    await Promise.resolve();
    for (;;) {
      if (this.closed) lane.jobs = lane.jobs.filter(({ rank }) => rank === RANK.answer);
      if (this.closed && lane.jobs.length === 0) break;
      if (lane.readyAt > now()) {
        lane.wake = new AbortController();
        await sleep(lane.readyAt - now(), lane.wake.signal);
        continue;
      }
      const job = lane.jobs.reduce<Job | undefined>(
        (best, other) => (best && best.rank <= other.rank ? best : other),
        undefined,
      );
      if (!job) break;
      lane.jobs.splice(lane.jobs.indexOf(job), 1);
      this.backOff(chatId, await this.attempt(chatId, lane, job));
    }
    this.lanes.delete(chatId);
  }

  /** Returns how long the chat has to wait now. */
  private async attempt(chatId: number, lane: ChatQueue, job: Job): Promise<number> {
    const gap = this.pace * (chatId < 0 ? GROUP_SLOWDOWN : 1);
    try {
      if (!(await job.run())) return 0;
      Object.assign(lane, { failures: 0, barred: false });
      this.outage.end();
      return gap;
    } catch (error) {
      const trouble = failureOf(error);
      if (trouble.kind === 'refused') {
        this.log.warn({ chat: chatId }, `A message was not sent: ${describeFailure(error)}`);
        return gap;
      }
      // An answer is stale by the time a block is lifted.
      const keep = trouble.kind !== 'barred' || job.rank !== RANK.answer;
      if (keep && !(job.key && lane.jobs.some(({ key }) => key === job.key))) lane.jobs.unshift(job);
      if (trouble.kind === 'flood') return Math.max(trouble.seconds, gap);
      if (trouble.kind !== 'barred') this.outage.begin(describeFailure(error));
      else if (!lane.barred) this.log.warn({ chat: chatId }, `Messages for this chat wait: ${describeFailure(error)}`);
      lane.barred = trouble.kind === 'barred';
      return backoffSeconds(lane.failures++, { first: 1, max: lane.barred ? BARRED_WAIT : MAX_OUTAGE_WAIT });
    }
  }
}
