import { parseCancelTarget, parseId, parseRetryTarget } from '../../actions/arguments.ts';
import {
  clearFinished,
  clearPending,
  clearUnplaced,
  previewClearPending,
  previewClearUnplaced,
} from '../../actions/queue/clear.ts';
import * as tasks from '../../actions/queue/tasks.ts';
import { UserError } from '../../utils/errors.ts';
import {
  clearPendingQuestion,
  clearUnplacedQuestion,
  describeCleared,
  describeClearedPending,
  UNPLACED_ADVICE,
} from '../../views/queue/clear.ts';
import { describeCancelled, describeResumed, describeRetried, PAUSED, STOPPING } from '../../views/queue/controls.ts';
import { openConfiguredCore } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { confirm, show } from '../output.ts';

export function pause(flags: JsonFlag): void {
  show(flags, tasks.pause(openConfiguredCore()), PAUSED);
}

export function resume(site: string | undefined, flags: JsonFlag): void {
  const resumed = tasks.resume(openConfiguredCore(), site);
  show(flags, { count: resumed.count }, describeResumed(resumed));
}

export async function retry(target: string | undefined, flags: JsonFlag & { partial?: boolean }): Promise<void> {
  const retried = await tasks.retry(openConfiguredCore(), parseRetryTarget(target), { partial: flags.partial });
  show(flags, retried, describeRetried(retried));
}

export async function cancel(target: string, flags: JsonFlag): Promise<void> {
  const cancelled = await tasks.cancel(openConfiguredCore(), parseCancelTarget(target));
  show(flags, cancelled, describeCancelled(cancelled));
}

export function stop(id: string, flags: JsonFlag): void {
  show(flags, tasks.stopRecording(openConfiguredCore(), parseId(id)), STOPPING);
}

export async function clear(flags: JsonFlag & { pending?: boolean; unplaced?: boolean; yes?: boolean }): Promise<void> {
  if (flags.pending && flags.unplaced) throw new UserError('Use --pending or --unplaced, not both.');
  const core = openConfiguredCore();
  if (flags.pending) {
    const preview = previewClearPending(core);
    await confirm(clearPendingQuestion(preview), flags.yes);
    const removed = await clearPending(core, preview.lastId);
    show(flags, removed, describeClearedPending(removed));
  } else if (flags.unplaced) {
    const preview = previewClearUnplaced(core);
    await confirm(clearUnplacedQuestion(preview), flags.yes);
    const cleared = await clearUnplaced(core, preview.lastId);
    show(flags, cleared, describeCleared(cleared, UNPLACED_ADVICE.terminal));
  } else {
    const cleared = await clearFinished(core);
    show(flags, cleared, describeCleared(cleared, UNPLACED_ADVICE.terminal));
  }
}
