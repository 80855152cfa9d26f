import { WriteRetrier } from '../../src/database/write-retrier.ts';
import { modeFromWords } from '../../src/links/mode.ts';
import { Dispatcher } from '../../src/queue/dispatch/dispatcher.ts';
import { Owner } from '../../src/queue/dispatch/owners.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { openCore } from '../../src/service/open-core.ts';
import { silent, workerIn } from './fixtures.js';
import { until } from './sandbox.js';

/** A queue with a real yt-dlp in this process. `get` and `drain` return when all that is queued has ended. */
export function queueIn(box, settings) {
  const { config, executor } = workerIn(box, settings);
  const core = openCore(config);
  const owner = new Owner(config.DB_PATH, false);
  const options = { core, owner, writes: new WriteRetrier(silent), log: silent, scope: 'all', onPeriodicCheck() {} };
  // The shared yt-dlp must outlive the dispatcher.
  const dispatcher = new Dispatcher({ ...options, executor: Object.assign(executor, { close: async () => {} }) });
  box.own(core.db);
  box.own({ close: () => dispatcher.close().then(() => owner.release()) });
  dispatcher.start();
  const drain = () => {
    core.changes.notifyLocal();
    return until(() => core.queries.counts().pending + core.queries.counts().processing === 0);
  };
  const get = (...requests) => {
    for (const [url, words = ''] of requests) enqueue(core, [{ url }], { mode: modeFromWords(words), priority: 0 });
    return drain();
  };
  return { core, get, drain };
}
