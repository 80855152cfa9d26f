import type { Config } from '../../config.ts';
import { readRows } from '../../database/copies.ts';
import { Database, type StoredRow } from '../../database/database.ts';
import { DATABASE_ID, State } from '../../database/state.ts';
import { WAS_RESTORED } from '../../library/disk-state.ts';
import { ItemStore } from '../../library/item-store.ts';
import { NoticeStore } from '../../notices/notice-store.ts';
import { RestoredTaskStore } from '../../queue/tasks/restored-task-store.ts';
import { TaskStore } from '../../queue/tasks/task-store.ts';
import { makeAllWait, waitingSubject } from '../../subscriptions/retention/waits.ts';
import { SubscriptionStore } from '../../subscriptions/store.ts';
import type { Clock } from '../../utils/time.ts';

export interface CarriedOver {
  /** How many pins were taken from the database that is replaced. */
  pins: number;
  /** Whether a subscription has a limit, which now waits. */
  limitsWait: boolean;
}

/**
 * A backup does not know what has happened since. So its limits wait, and it gets the pins and the unplaced downloads
 * of the database at `replaced`.
 */
export function protectLibrary(copy: string, replaced: string, config: Config, clock: Clock): CarriedOver {
  const db = new Database(copy);
  try {
    const state = new State(db);
    const items = new ItemStore(db, config.DOWNLOAD_DIR);
    const [replacedId] = readRows<{ id: string }>(replaced, `SELECT value ->> '$' AS id FROM state WHERE key = 'id'`);
    const isSameDatabase = replacedId?.id === state.get(DATABASE_ID);
    const tasks = new TaskStore(db, items, clock);
    const restoredTasks = new RestoredTaskStore(db, tasks);
    const keepPin = (row: StoredRow): boolean => {
      const id = Number(row.id);
      const known = isSameDatabase ? items.get(id)?.id : items.idWithMainFile(String(row.main_path));
      if (known !== undefined) items.setPinned(known, true);
      else if (isSameDatabase) {
        // It was downloaded or restored after the backup was made.
        items.putBack(row);
        items.trash.forgetItem(id);
        restoredTasks.markDownloaded(id, items.get(id)?.title ?? null);
        tasks.rememberFiles(id);
      }
      return known !== undefined || isSameDatabase;
    };
    return db.durably(() => {
      state.set(WAS_RESTORED, true);
      new NoticeStore(db, state, clock).resolve(waitingSubject('restore'));
      const waiting = makeAllWait({ db, state, clock, subscriptions: new SubscriptionStore(db) }, 'restore');
      const unplaced = isSameDatabase
        ? readRows<StoredRow>(replaced, 'SELECT * FROM tasks WHERE unplaced_on IS NOT NULL')
        : [];
      for (const row of unplaced) restoredTasks.putBackUnplaced(row);
      const pinned = readRows<StoredRow>(replaced, 'SELECT * FROM items WHERE pinned');
      return { pins: pinned.filter(keepPin).length, limitsWait: waiting > 0 };
    });
  } finally {
    db.close();
  }
}
