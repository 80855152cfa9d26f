import { DeliveryStore } from './chat/delivery/delivery-store.ts';
import type { Config } from './config.ts';
import { Changes } from './database/changes.ts';
import { Database } from './database/database.ts';
import { State } from './database/state.ts';
import { Notices } from './notices/notices.ts';
import { Pools } from './pools/pools.ts';
import { HealthStore } from './pools/store.ts';
import { SiteStore } from './queue/outcomes/site-store.ts';
import { Archive, AttemptLogs } from './queue/tasks/archive.ts';
import { BatchStore } from './queue/tasks/batch-store.ts';
import { TaskQueries } from './queue/tasks/task-queries.ts';
import { TaskStore } from './queue/tasks/task-store.ts';
import { type Clock, systemClock } from './utils/time.ts';

/** The database and its stores. Every action on the queue is a function that takes this. */
export interface Core {
  config: Config;
  clock: Clock;
  db: Database;
  state: State;
  tasks: TaskStore;
  queries: TaskQueries;
  batches: BatchStore;
  deliveries: DeliveryStore;
  sites: SiteStore;
  logs: AttemptLogs;
  archive: Archive;
  notices: Notices;
  pools: Pools;
  changes: Changes;
}

export function openCore(config: Config, clock: Clock = systemClock): Core {
  const db = new Database(config.DB_PATH);
  const state = new State(db);
  const notices = new Notices(db, state, config.TELEGRAM_ADMIN_IDS);
  const tasks = new TaskStore(db, clock);
  tasks.backfillIdentity();
  return {
    config,
    clock,
    db,
    state,
    tasks,
    notices,
    queries: new TaskQueries(db),
    batches: new BatchStore(db, clock),
    deliveries: new DeliveryStore(db),
    sites: new SiteStore(db),
    logs: new AttemptLogs(db),
    archive: new Archive(db),
    pools: new Pools(new HealthStore(db), state, notices, config, clock),
    changes: new Changes(`${config.DB_PATH}-bell`),
  };
}
