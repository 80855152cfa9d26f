import { ENDED_BROADCAST } from '../../attempt/failure-classes.ts';
import { BROADCAST_OVER, type Failure } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { modeFromWords } from '../../links/mode.ts';
import { enqueue } from '../intake/enqueue.ts';
import { isRestOfRecording, type Task, WAITS_FOR } from '../tasks/task.ts';
import type { Reschedule } from '../tasks/task-store.ts';

// The end of a recording wakes the tasks that wait. This is for a slot that appears in another way, such as a new worker.
const SLOT_RECHECK_SECONDS = 3600;
const PROBABLY_OVER = 'No more could be recorded, probably because the broadcast is over.';

/** Recordings may last for days, so they leave one slot for everything else. */
export const maxRecordings = (slots: number): number => Math.max(slots - 1, 1);

/** Whether the task may record now. If so, it no longer counts against its site's limit. */
export function admitRecording({ queries, tasks }: Core, task: Task, slots: number): boolean {
  const others = queries.recordings(task.owner).filter((id) => id !== task.id);
  const hasSlot = others.length < maxRecordings(slots);
  tasks.noteRecording(task, hasSlot);
  return hasSlot;
}

/** Puts back a live stream that `admitRecording` turned down. */
export function waitForRecordingSlot({ tasks, clock }: Core, task: Task): void {
  const at = clock() + SLOT_RECHECK_SECONDS;
  tasks.requeueOrFail(task, { status: 'pending', at, waitsFor: WAITS_FOR.recordingSlot });
}

/** When an attempt could not record its broadcast to the end, the rest becomes a task of its own. */
export function continueRecording(
  core: Core,
  { id, url, mode, priority, position, entryKey, subscriptionId }: Task,
): void {
  const options = {
    mode: { ...modeFromWords(mode), fromStart: false },
    priority,
    batches: core.batches.owning(id),
    subscriptionId: subscriptionId ?? undefined,
  };
  const [next] = enqueue(core, [{ url, position, entryKey }], options).queued.flatMap(
    (queued) => core.tasks.get(queued) ?? [],
  );
  if (next) core.tasks.requeueOrFail(next, { status: 'pending', retryState: { isRestOfRecording: true } });
}

/**
 * Why a task is skipped whose failure only says that a recording has no rest. Such a task neither fails nor waits for a
 * later broadcast. Undefined for any other failure.
 */
export function whyNoRest(task: Task, failure: Failure, next: Reschedule): string | undefined {
  const isFinal = next.status === 'failed' || failure.class === 'not_yet_live';
  if (!isRestOfRecording(task) || !isFinal) return undefined;
  if (ENDED_BROADCAST.includes(failure.class)) return BROADCAST_OVER;
  // Each site has its own words for a broadcast that is over.
  return failure.class === 'unknown' ? PROBABLY_OVER : undefined;
}
