import type { Api } from 'grammy';
import { asApiSignal } from '../../bot-api/client.ts';
import { describeFailure, failureOf } from '../../bot-api/failures.ts';
import { backoffSeconds } from '../../utils/time/backoff.ts';
import { sleep } from '../../utils/time.ts';
import type { Services } from '../context.ts';
import { MENU } from './catalog.ts';

const MAX_TRIES = 5;

/** Sets the command menu. The bot works without one, so a failure is only logged. */
export async function setMenu(api: Api, { log, signal }: Pick<Services, 'log' | 'signal'>): Promise<void> {
  for (let tries = 0; tries < MAX_TRIES && !signal.aborted; tries++) {
    try {
      await api.setMyCommands(MENU, {}, asApiSignal(signal));
      return;
    } catch (error) {
      const failure = failureOf(error);
      if (tries === 0 && !signal.aborted) log.warn(`The command menu was not set: ${describeFailure(error)}`);
      if (failure.kind === 'refused') return;
      await sleep(failure.kind === 'flood' ? failure.seconds : backoffSeconds(tries, { first: 5, max: 300 }), signal);
    }
  }
}
