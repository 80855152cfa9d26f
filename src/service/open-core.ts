import { KeyStore } from '../access/key-store.ts';
import { PodcastStore } from '../access/podcast-store.ts';
import type { Config } from '../config.ts';
import type { Core } from '../core.ts';
import { Changes } from '../database/changes.ts';
import { Database } from '../database/database.ts';
import { State } from '../database/state.ts';
import { ItemStore } from '../library/item-store.ts';
import { recordEarlierItems } from '../library/record-earlier-items.ts';
import { NoticeStore } from '../notices/notice-store.ts';
import { Budgets } from '../pools/budgets.ts';
import { Pools } from '../pools/pools.ts';
import { HealthStore } from '../pools/store.ts';
import { FeedStore } from '../queue/intake/feed-store.ts';
import { SiteStore } from '../queue/outcomes/site-store.ts';
import { RequestedTaskStore } from '../queue/replacing/requested-task-store.ts';
import { Archive } from '../queue/tasks/archive.ts';
import { AttemptLogs } from '../queue/tasks/attempt-logs.ts';
import { BatchStore } from '../queue/tasks/batch-store.ts';
import { RestoredTaskStore } from '../queue/tasks/restored-task-store.ts';
import { TaskQueries } from '../queue/tasks/task-queries.ts';
import { TaskStore } from '../queue/tasks/task-store.ts';
import { SubscriptionStore } from '../subscriptions/store.ts';
import type { Clock } from '../utils/time.ts';
import { systemClock } from '../utils/time.ts';

/** Opens the database, and brings what an earlier release stored up to date. */
export function openCore(config: Config, clock: Clock = systemClock, random = Math.random): Core {
  const db = new Database(config.DB_PATH);
  const state = new State(db);
  const notices = new NoticeStore(db, state, clock);
  const items = new ItemStore(db, config.DOWNLOAD_DIR);
  const tasks = new TaskStore(db, items, clock);
  const core: Core = {
    config,
    clock,
    random,
    db,
    changes: new Changes(`${config.DB_PATH}-bell`),
    state,
    tasks,
    restoredTasks: new RestoredTaskStore(db, tasks),
    queries: new TaskQueries(db, items),
    batches: new BatchStore(db, clock),
    requestedTasks: new RequestedTaskStore(db, clock),
    items,
    sites: new SiteStore(db, clock),
    logs: new AttemptLogs(db),
    archive: new Archive(db),
    subscriptions: new SubscriptionStore(db),
    feeds: new FeedStore(db),
    notices,
    pools: new Pools(new HealthStore(db, clock), new Budgets(db, config, clock), state, notices, config, clock),
    keys: new KeyStore(db, clock),
    podcasts: new PodcastStore(db),
  };
  core.tasks.backfillIdentity();
  recordEarlierItems(core, showUpgradeProgress);
  return core;
}

/** Standard output may be JSON, and the log is not written while the upgrade blocks the process. */
function showUpgradeProgress(percent: number): void {
  process.stderr.write(`Upgrading the database: ${percent}%\n`);
}
