import type { Overview } from '../actions/queue/status.ts';
import type { ResultOf } from '../attempt/outcome.ts';
import type { Item } from '../library/item.ts';
import type { Receipt } from '../queue/tasks/receipt.ts';
import type { FailureGroup, Task } from '../queue/tasks/task.ts';
import { taskOfItem } from '../queue/tasks/task.ts';
import { describeWaitingFiles } from './owed-files.ts';
import { describeBudgetWait, describeHoursWait } from './queue/opening-times.ts';
import { describePauseReason } from './queue/tasks.ts';

// The JSON that scripts read. A released field keeps its name and its meaning.

export function taskJson(task: Task) {
  const { id, url, status, attempts, title, error, worker, mode, kind, warnings, duplicateOf, upgradeOf } = task;
  const files = task.files.map(({ path }) => path);
  return {
    id,
    url,
    status,
    attempts,
    title,
    files,
    error,
    worker,
    mode,
    kind,
    warnings,
    duplicateOf,
    ...(upgradeOf === null ? {} : { upgradeOf }),
  };
}

export function itemJson(item: Item) {
  const { uploader, uploadDate, duration, pinned, site, bytes } = item;
  return {
    ...taskJson(taskOfItem(item)),
    uploader,
    uploadDate,
    duration,
    height: item.picture?.height ?? null,
    subscription: item.subscriptionId,
    pinned,
    site,
    bytes,
  };
}

export const statusJson = ({
  pauseReasons,
  counts,
  holds,
  active,
  hoursWait,
  budgetWaits,
  trash,
  unsent,
  now,
}: Overview) => ({
  paused: pauseReasons.length > 0,
  counts,
  reasons: pauseReasons.map(describePauseReason),
  holds: holds.map(({ name, holdKind, holdUntil }) => ({ site: name, reason: holdKind, until: holdUntil })),
  active: active.map((task) => ({ ...taskJson(task), progress: task.progress })),
  hoursWait: hoursWait ? { ...hoursWait, message: describeHoursWait(hoursWait, now) } : null,
  budgetWaits: budgetWaits.map((wait) => ({ ...wait, message: describeBudgetWait(wait, now) })),
  trash,
  unsent: unsent.map((files) => ({
    count: files.count,
    id: files.id,
    reason: files.wait.kind,
    message: describeWaitingFiles(files),
  })),
});

export const failureGroupJson = (group: FailureGroup) => ({ ...group, examples: group.examples.map(taskJson) });

export const receiptJson = ({ queued, duplicates, invalid }: Receipt) => ({ queued, duplicates, invalid });

export const formatsJson = ({ title, qualities, audioBytes, subtitles, automaticSubtitles }: ResultOf<'formats'>) => ({
  title,
  qualities,
  audioBytes,
  subtitles,
  automaticSubtitles,
});
