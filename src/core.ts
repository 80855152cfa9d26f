import type { KeyStore } from './access/key-store.ts';
import type { PodcastStore } from './access/podcast-store.ts';
import type { CoreHandle } from './core-handle.ts';
import type { Database } from './database/database.ts';
import type { State } from './database/state.ts';
import type { ItemStore } from './library/item-store.ts';
import type { NoticeStore } from './notices/notice-store.ts';
import type { Pools } from './pools/pools.ts';
import type { FeedStore } from './queue/intake/feed-store.ts';
import type { SiteStore } from './queue/outcomes/site-store.ts';
import type { RequestedTaskStore } from './queue/replacing/requested-task-store.ts';
import type { Archive } from './queue/tasks/archive.ts';
import type { AttemptLogs } from './queue/tasks/attempt-logs.ts';
import type { BatchStore } from './queue/tasks/batch-store.ts';
import type { RestoredTaskStore } from './queue/tasks/restored-task-store.ts';
import type { TaskQueries } from './queue/tasks/task-queries.ts';
import type { TaskStore } from './queue/tasks/task-store.ts';
import type { SubscriptionStore } from './subscriptions/store.ts';

/** The settings, the clock, the database and its stores. No front may import this file. */
export interface Core extends CoreHandle {
  /** In [0, 1), for the jitter of retries and the choice of an account. */
  random(): number;
  db: Database;
  state: State;
  tasks: TaskStore;
  restoredTasks: RestoredTaskStore;
  queries: TaskQueries;
  batches: BatchStore;
  requestedTasks: RequestedTaskStore;
  items: ItemStore;
  sites: SiteStore;
  logs: AttemptLogs;
  archive: Archive;
  subscriptions: SubscriptionStore;
  feeds: FeedStore;
  notices: NoticeStore;
  pools: Pools;
  keys: KeyStore;
  podcasts: PodcastStore;
}

/** Every handle is a core that `openCore` has made. */
export const coreOf = (handle: CoreHandle): Core => handle as Core;
