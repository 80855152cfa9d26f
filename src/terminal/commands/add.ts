import { withWait } from '../../actions/queue/status.ts';
import { submitList } from '../../actions/queue/submit.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { LinkSet } from '../../links/list.ts';
import type { Mode } from '../../links/mode.ts';
import { refuseSharedName } from '../../links/placement.ts';
import type { Enqueued } from '../../queue/intake/enqueue.ts';
import { STATE_NAMES } from '../../queue/tasks/state-names.ts';
import { isUnfinished, type Task } from '../../queue/tasks/task.ts';
import { openHandle } from '../../service/open-handle.ts';
import { receiptJson } from '../../views/json.ts';
import { describeFilesGone, describeInvalid, describeReceipt } from '../../views/queue/receipts.ts';
import { describeTask } from '../../views/queue/tasks.ts';
import { readInputs } from '../inputs.ts';
import { warnWithoutService } from '../no-service.ts';
import { type OptionFlags, readLinkArguments } from '../options/read.ts';
import { type JsonFlag, show, warn } from '../output.ts';
import { loadSettings } from '../settings.ts';

export type AddFlags = OptionFlags & JsonFlag & { youtubeIds?: boolean };

const NAMED_DUPLICATES = 5;

export async function add(given: string[], flags: AddFlags): Promise<number> {
  const { core, set, mode, force } = await prepareIntake(given, flags);
  const named: Task[] = [];
  const onEnqueued = ({ duplicates }: Enqueued): void => {
    named.push(...duplicates.slice(0, NAMED_DUPLICATES - named.length));
  };
  const receipt = await submitList(core, set, { mode, force, onEnqueued });
  const filesGone = describeFilesGone(receipt);
  show(
    flags,
    receiptJson(receipt),
    describeReceipt(receipt),
    ...(filesGone ? [filesGone] : []),
    ...named.map((task) => `Already #${task.id}, ${STATE_NAMES[task.status]}: ${describeTask(withWait(core, task))}`),
  );
  warn(...describeInvalid(receipt));
  if (receipt.queued > 0 || named.some(isUnfinished)) warnWithoutService(core);
  return set.links.length > 0 ? 0 : 1;
}

/** The database is opened last, so that wrong settings or a bad input change nothing. */
export async function prepareIntake(
  given: string[],
  flags: AddFlags,
): Promise<{ core: CoreHandle; set: LinkSet; mode: Mode; force: boolean }> {
  const config = loadSettings();
  const { inputs, mode, force } = readLinkArguments(given, flags);
  const set = await readInputs(inputs, flags.youtubeIds);
  refuseSharedName(mode, set.links);
  return { core: openHandle(config), set, mode, force };
}
