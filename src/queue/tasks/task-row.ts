import type { FailureClass } from '../../attempt/failure-classes.ts';
import type { PlacedFile } from '../../attempt/outcome.ts';
import type { ItemStore } from '../../library/item-store.ts';
import type { Task } from './task.ts';

type Json = 'position' | 'files' | 'warnings' | 'progress' | 'retryState';
type Flag = 'forced' | 'remote' | 'stopRequested' | 'canKeepPartial' | 'hasUnplacedFile';

export type TaskRow = Omit<Task, Json | Flag | 'error'> &
  Record<Json | 'filePath' | 'errorMessage', string | null> &
  Record<Flag, number> & { errorClass: FailureClass | null };

/** The tasks whose ids are in the JSON array `@ids`. */
export const IN_IDS = 'id IN (SELECT value FROM json_each(@ids))';

export const TASK_COLUMNS = `
  tasks.id, url, status, coalesce(attempts, 0) AS attempts, added_at AS addedAt, updated_at AS updatedAt,
  next_attempt_at AS nextAttemptAt, site, priority, mode, variant, part AS entryKey, place AS position, forced, kind,
  duplicate_of AS duplicateOf, root_id AS rootId, depth, budget, title, files, file_path AS filePath, remote, warnings,
  error_class AS errorClass, error_message AS errorMessage, can_keep_partial AS canKeepPartial, worker, owner,
  turn AS attemptNumber, progress, stop_requested AS stopRequested, crashes, memory AS retryState, waits_for AS waitsFor, subscription_id AS subscriptionId,
  upgrade_of AS upgradeOf, unplaced_on IS NOT NULL AS hasUnplacedFile`;

/** A completed task takes its files from its item, which knows where they are after DOWNLOAD_DIR has moved. */
export function toTask(row: TaskRow, items: Pick<ItemStore, 'filesOf'>): Task {
  const { status, filePath, errorClass, errorMessage } = row;
  const itemFiles = status === 'completed' ? filesOfCompleted(row, items) : undefined;
  const hasError = errorMessage !== null && status !== 'completed';
  // Each field is named, since spreading a row of this size is many times slower.
  return {
    id: row.id,
    url: row.url,
    status,
    attempts: row.attempts,
    addedAt: row.addedAt,
    updatedAt: row.updatedAt,
    nextAttemptAt: row.nextAttemptAt,
    site: row.site,
    priority: row.priority,
    mode: row.mode,
    variant: row.variant,
    entryKey: row.entryKey,
    position: parse(row.position, {}),
    forced: !!row.forced,
    kind: row.kind,
    duplicateOf: row.duplicateOf,
    upgradeOf: row.upgradeOf,
    rootId: row.rootId,
    depth: row.depth,
    budget: row.budget,
    title: row.title,
    // A row of format 0 has only `file_path`.
    files: itemFiles ?? parse<PlacedFile[]>(row.files, filePath ? [{ path: filePath, role: 'media', bytes: 0 }] : []),
    remote: !!row.remote,
    warnings: parse(row.warnings, []),
    error: hasError ? { class: errorClass ?? 'unknown', message: errorMessage } : null,
    canKeepPartial: !!row.canKeepPartial,
    hasUnplacedFile: !!row.hasUnplacedFile,
    worker: row.worker,
    owner: row.owner,
    attemptNumber: row.attemptNumber,
    progress: parse(row.progress, null),
    stopRequested: !!row.stopRequested,
    crashes: row.crashes,
    retryState: parse(row.retryState, {}),
    waitsFor: row.waitsFor,
    subscriptionId: row.subscriptionId,
  };
}

const parse = <T>(json: string | null, otherwise: T): T => (json === null ? otherwise : (JSON.parse(json) as T));

function filesOfCompleted(
  { id, kind, duplicateOf, upgradeOf }: TaskRow,
  items: Pick<ItemStore, 'filesOf'>,
): PlacedFile[] | undefined {
  if (upgradeOf !== null) return (kind === 'video' && items.filesOf(upgradeOf)) || [];
  return items.filesOf(id) ?? (duplicateOf === null ? undefined : items.filesOf(duplicateOf));
}
