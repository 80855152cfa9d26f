import { type Withheld, withoutPromiseOfRetries } from '../../attempt/upgrade.ts';
import type { Core } from '../../core.ts';
import { whyNotUpgradable } from '../../library/upgrades/obstacles.ts';
import { modeFromWords } from '../../links/mode.ts';
import { DAY } from '../../utils/time/spans.ts';
import { PRIORITY } from '../tasks/task.ts';
import { queueUpgrade, upgradeMode } from './queue-upgrade.ts';

// An item whose better quality was withheld is tried again: four times within a week, and after each update of yt-dlp.

const HOUR = DAY / 24;
/** The wait before each try. */
const WAITS = [2 * HOUR, 10 * HOUR, 1.5 * DAY, 5 * DAY] as const;
const LONGEST_WAIT = Math.max(...WAITS);
const MAX_TRIES = 10;
/** After an update thousands may be due, and they must not fill the queue. */
const MAX_PENDING = 10;

/** For a new item. A worker cannot tell that its file is out of the service's reach, so its warning is corrected here. */
export function startRetriesIfUpgradable(core: Core, itemId: number, withheld: Withheld): void {
  const item = core.items.get(itemId);
  if (!item) return;
  if (whyNotUpgradable(core, item)) {
    core.items.upgrades.setWithheld(itemId, withheld, item.warnings.map(withoutPromiseOfRetries));
    core.tasks.rememberFiles(itemId);
  } else startRetries(core, itemId, withheld);
}

export function startRetries(
  { items, clock }: Pick<Core, 'items' | 'clock'>,
  itemId: number,
  withheld: Withheld,
): void {
  items.upgrades.scheduleRetry({ itemId, tries: 0 }, clock() + WAITS[0], withheld.ytdlp);
}

/** Queues the tries that are due, behind all other tasks. `ytdlp` is the newest version in use. */
export function queueDueRetries(core: Core, ytdlp: string): void {
  const { db, items, tasks } = core;
  const now = core.clock();
  const room = Math.max(MAX_PENDING - tasks.upgrades.countPending(PRIORITY.background), 0);
  const due = items.upgrades.dueRetries({ now, latest: now + LONGEST_WAIT + DAY, ytdlp }, room);
  if (due.length === 0) return;
  db.transaction(() => {
    for (const { itemId, tries: earlier } of due) {
      const item = items.get(itemId);
      if (!item) continue;
      queueUpgrade(core, item, upgradeMode(item, modeFromWords(item.mode).quality), PRIORITY.background);
      const tries = earlier + 1;
      const wait = WAITS.at(tries);
      if (tries >= MAX_TRIES) items.upgrades.endRetries(itemId);
      else items.upgrades.scheduleRetry({ itemId, tries }, wait && now + wait, ytdlp);
    }
  });
  core.changes.notifyAll();
}
