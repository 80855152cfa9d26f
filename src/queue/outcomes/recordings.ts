import type { Core } from '../../core.ts';
import type { Task } from '../tasks/task.ts';
import { WAITS_FOR } from '../tasks/task.ts';

// The end of a recording wakes the tasks that wait. This is for a slot that appears in another way, such as a new worker.
const SLOT_RECHECK_SECONDS = 3600;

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
