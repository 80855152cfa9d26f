import { basename } from 'node:path';
import type { Cleared } from '../../actions/queue/clear.ts';
import { overview, withWait } from '../../actions/queue/status.ts';
import { adviceFor } from '../../attempt/ytdlp-faults.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type * as library from '../../library/item.ts';
import { describeHold } from '../../queue/outcomes/describe-hold.ts';
import type * as queue from '../../queue/tasks/task.ts';
import { itemJson, statusJson, taskJson } from '../../views/json.ts';
import { describeCleared, UNPLACED_ADVICE } from '../../views/queue/clear.ts';
import { describeWait } from '../../views/queue/tasks.ts';
import { mediaTypeOf } from '../files/media-types.ts';
import { languageOf } from '../files/subtitles.ts';
import type { Web } from '../web.ts';
import { API_ROOT } from './endpoints.ts';
import type { Count, Item, Status, Task } from './types.ts';

// The terminal's JSON, with what a page needs beside it.

export function taskAnswer(core: CoreHandle, task: queue.Task): Task {
  const { status, error, site, addedAt, updatedAt, canKeepPartial, hasUnplacedFile } = task;
  return {
    ...taskJson(task),
    site,
    addedAt,
    updatedAt,
    subscription: task.subscriptionId,
    progress: status === 'processing' ? task.progress : null,
    wait: describeWait(withWait(core, task).wait) ?? null,
    remedy: status === 'failed' && error ? adviceFor(error) : null,
    canKeepPartial,
    hasUnplacedFile,
  };
}

export function statusAnswer({ core, fleetWarning }: Web): Status {
  const current = overview(core);
  return {
    ...statusJson(current),
    pausedByAdmin: current.pauseReasons.some(({ kind }) => kind === 'admin'),
    holds: current.holds.map((hold) => ({
      site: hold.name,
      reason: hold.holdKind,
      until: hold.holdUntil,
      message: describeHold(hold, current.now),
    })),
    active: current.active.map((task) => taskAnswer(core, task)),
    trash: { ...current.trash, days: core.config.TRASH_DAYS },
    warning: fleetWarning() ?? null,
  };
}

export function itemAnswer(item: library.Item): Item {
  const { description, finishedAt, remote } = item;
  const root = `${API_ROOT.slice(1)}/items/${item.id}`;
  const files = remote ? [] : item.files;
  return {
    ...itemJson(item),
    description,
    finishedAt,
    remote,
    thumbnail: remote ? null : `${root}/thumbnail`,
    downloads: files.map(({ path, role, bytes }, index) => ({
      name: basename(path),
      role,
      type: mediaTypeOf(path),
      bytes,
      url: `${root}/files/${index}`,
    })),
    subtitles: files.flatMap(({ path, role }, index) =>
      role === 'subtitle' ? { language: languageOf(path), url: `${root}/subtitles/${index}` } : [],
    ),
  };
}

export const countAnswer = <Result extends { count: number }>(
  result: Result,
  describe: (result: Result) => string,
): Count => ({ count: result.count, message: describe(result) });

export const clearedAnswer = (cleared: Cleared): Cleared & Count => ({
  ...cleared,
  message: describeCleared(cleared, UNPLACED_ADVICE.web),
});

/** `read` is asked for one row more than the page has, which tells whether another page follows. */
export function readPage<Row extends { id: number }>(
  limit: number,
  read: (limit: number) => Row[],
): { rows: Row[]; next: number | null } {
  const rows = read(limit + 1);
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { rows: rows.slice(0, limit), next: last?.id ?? null };
}
