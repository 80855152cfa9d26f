import { sleep, within } from '../../utils/time.ts';
import { type Outbox, RANK } from '../messaging/outbox.ts';
import { type UploadFailure, uploadFailureOf } from './upload-failure.ts';

export const MAX_INTERRUPTIONS = 3;
/** In units of the outbox's pace. */
const RETRY_WAIT = 5;
const TURN_SECONDS = 0.25;

export type FinalFailure = Exclude<UploadFailure, { kind: 'flood' }>;

/** Makes uploads in their chat's turn, and repeats only those that cannot have arrived and may yet work. */
export class UploadRetrier {
  private readonly uploads = new Set<Promise<unknown>>();
  private readonly retryingChats = new Set<number>();

  constructor(
    private readonly outbox: Outbox,
    private readonly signal: AbortSignal,
  ) {}

  /** Whether an upload to the chat has met an outage, and is being repeated. */
  isRetryingIn(chatId: number): boolean {
    return this.retryingChats.has(chatId);
  }

  /** Waits for those that are under way now. */
  uploadsEnded(): Promise<unknown> {
    return Promise.all(this.uploads);
  }

  async run<T>(chatId: number, upload: () => Promise<T>): Promise<{ result: T } | { failure: FinalFailure }> {
    const { outbox, signal } = this;
    let interruptions = 0;
    let wasBarred = false;
    for (;;) {
      const outcome = await this.inTurn(chatId, upload);
      this.retryingChats.delete(chatId);
      if ('result' in outcome) return outcome;
      signal.throwIfAborted();
      const { failure } = outcome;
      if (failure.kind === 'interrupted') interruptions++;
      const mayPass = failure.kind === 'interrupted' && interruptions < MAX_INTERRUPTIONS;
      if (failure.kind === 'flood') outbox.waitOutFlood(chatId, failure.seconds);
      else if (failure.kind === 'unreachable' || mayPass) {
        this.retryingChats.add(chatId);
        await sleep(outbox.pace * RETRY_WAIT * (interruptions + 1), signal);
      } else if (failure.kind === 'barred' && !wasBarred) {
        wasBarred = true;
        // A chat action finds out when the bar is lifted, at far less cost than an upload.
        await outbox.call(chatId, () => outbox.api.sendChatAction(chatId, 'upload_document'));
      } else return { failure };
    }
  }

  /** Starts in the chat's turn, but keeps the turn only briefly: a long upload must delay no reply. */
  private inTurn<T>(chatId: number, upload: () => Promise<T>): Promise<{ result: T } | { failure: UploadFailure }> {
    const { outbox } = this;
    return new Promise((resolve) => {
      const run = async (): Promise<boolean> => {
        const startedAt = performance.now();
        const done = upload().then(
          (result) => resolve({ result }),
          (error) => resolve({ failure: uploadFailureOf(error, (performance.now() - startedAt) / 1000) }),
        );
        const ended = done.finally(() => {
          this.uploads.delete(ended);
          outbox.backOff(chatId, outbox.pace);
        });
        this.uploads.add(ended);
        await within(TURN_SECONDS, ended);
        return true;
      };
      outbox.push(chatId, { rank: RANK.result, run });
    });
  }
}
