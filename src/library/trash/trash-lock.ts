import type { Core } from '../../core.ts';
import { tryLock } from '../../database/lock.ts';
import { KeyedMutex } from '../../utils/async/keyed-mutex.ts';
import { UserError } from '../../utils/errors.ts';
import { sleep } from '../../utils/time.ts';

const RETRY_SECONDS = 0.02;
const MAX_TRIES = 3000;

const inThisProcess = new KeyedMutex();

/**
 * Runs work that moves files into or out of the trash. The service and the commands do so one at a time, so whoever
 * has the lock knows that nobody is still working on an unfinished entry.
 */
export function withTrashLock<T>({ config }: Pick<Core, 'config'>, work: () => Promise<T>): Promise<T> {
  const path = `${config.DB_PATH}-trash.lock`;
  return inThisProcess.run(path, async () => {
    const lock = await waitForLock(path);
    try {
      return await work();
    } finally {
      lock.release();
    }
  });
}

async function waitForLock(path: string): Promise<{ release(): void }> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const lock = tryLock(path);
    if (lock) return lock;
    await sleep(RETRY_SECONDS);
  }
  throw new UserError('Another autodl is still deleting or restoring files. Try again later.', 'refused');
}
