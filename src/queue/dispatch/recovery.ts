import { bareOutcome } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { applyOutcome } from '../outcomes/apply-outcome.ts';
import { keepsStaging, type Task } from '../tasks/task.ts';
import { keyPrefix } from './attempts.ts';
import { FLEET, type Owner } from './owners.ts';

/**
 * Puts back a task that is marked as running but that this dispatcher does not run, if its owner is gone.
 * Returns it as it is then, or undefined when it is left alone.
 */
export function recover(core: Core, task: Task, owner: Owner, isService: boolean): Task | undefined {
  // A fleet task reaches the service here only when REDIS_URL has been unset, so it is put back.
  if (task.owner === FLEET)
    return isService ? applyOutcome(core, task, bareOutcome({ kind: 'interrupted' })) : undefined;
  if (!task.owner) return applyOutcome(core, task, bareOutcome({ kind: 'interrupted' }));
  return task.owner === owner.name || !owner.isAlive(task.owner)
    ? applyOutcome(core, task, bareOutcome({ kind: 'crashed' }))
    : undefined;
}

/** Whether a staging folder may still be resumed, or is being left by another process whose task was just cancelled. */
export function needsStaging(core: Core, key: string, owner: Owner): boolean {
  const prefix = keyPrefix(core);
  const task = key.startsWith(prefix) ? core.tasks.get(Number(key.slice(prefix.length))) : undefined;
  if (!task || keepsStaging(task)) return !!task;
  return !!task.owner && task.owner !== owner.name && task.owner !== FLEET && owner.isAlive(task.owner);
}
