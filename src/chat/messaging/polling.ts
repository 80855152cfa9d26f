import { type Bot, BotError, GrammyError } from 'grammy';
import { asApiSignal } from '../../bot-api/client.ts';
import { describeFailure, failureOf } from '../../bot-api/failures.ts';
import { rejectionError, remedyFor } from '../../bot-api/rejection.ts';
import type { Logger, Outage } from '../../utils/logger.ts';
import { backoffSeconds } from '../../utils/time/backoff.ts';
import { sleep, within } from '../../utils/time.ts';

const POLL_SECONDS = 30;
const MAX_WAIT_SECONDS = 15;
const CONFLICT_QUIET_MS = 600_000;
const ALLOWED_UPDATES = ['message', 'edited_message', 'callback_query', 'my_chat_member'] as const;

export interface PollingOptions {
  log: Logger;
  outage: Outage;
  signal: AbortSignal;
  /** Runs once Telegram has accepted the token. */
  onStart(): Promise<unknown>;
}

/**
 * Long polling that confirms an update only after its handler has returned, until the signal fires.
 * grammY's own loop confirms an unfinished update when it is stopped, and says nothing during an outage.
 */
export async function poll(bot: Bot, { log, outage, signal, onStart }: PollingOptions): Promise<void> {
  const stop = asApiSignal(signal);
  let offset: number | undefined;
  let [failures, conflictAt, started] = [0, 0, false];
  while (!signal.aborted) {
    try {
      if (!started) {
        bot.botInfo = await bot.api.getMe(stop);
        await bot.api.deleteWebhook({}, stop);
        await onStart();
        log.info(`Listening as @${bot.botInfo.username}`);
        started = true;
      }
      const updates = await bot.api.getUpdates(
        { offset, timeout: POLL_SECONDS, allowed_updates: ALLOWED_UPDATES },
        stop,
      );
      // Confirmed now. Telegram starts its ids anew after a quiet week, and an old offset would then hide updates.
      offset = undefined;
      failures = 0;
      outage.end();
      for (const update of updates) {
        if (signal.aborted) break;
        await bot.handleUpdate(update);
        offset = update.update_id + 1;
      }
    } catch (caught) {
      if (signal.aborted) break;
      const error = caught instanceof BotError ? caught.error : caught;
      const failure = failureOf(error);
      if (failure.kind === 'token') throw rejectionError(error);
      if (error instanceof GrammyError && error.error_code === 409) {
        if (Date.now() - conflictAt > CONFLICT_QUIET_MS)
          log.error(
            `Another program is polling with this bot's token and takes its messages. Stop it, or use another token. (${error.description})`,
          );
        [conflictAt, started] = [Date.now(), !error.description.includes('webhook')];
      } else if (failure.kind === 'flood') log.warn(`Polling waits: ${describeFailure(error)}`);
      else outage.begin(started ? describeFailure(error) : `${describeFailure(error)}. ${remedyFor(error)}`);
      await sleep(
        failure.kind === 'flood' ? failure.seconds : backoffSeconds(failures++, { first: 0.5, max: MAX_WAIT_SECONDS }),
        signal,
      );
    }
  }
  if (offset)
    await within(
      2,
      bot.api.getUpdates({ offset, limit: 1, timeout: 0 }).catch(() => {}),
    );
}
