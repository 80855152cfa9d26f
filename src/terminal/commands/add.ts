import { loadConfig } from '../../config.ts';
import { type Core, openCore } from '../../core.ts';
import type { LinkSet } from '../../links/list.ts';
import type { Mode } from '../../links/mode.ts';
import { refuseSharedName } from '../../links/placement.ts';
import { enqueueAll } from '../../queue/intake/enqueue.ts';
import { PRIORITY, type Task } from '../../queue/tasks/task.ts';
import { describeInvalid, describeReceipt, describeTask } from '../../views/tasks.ts';
import { type ModeFlags, modeOf, readInputs, untangleAudio } from '../inputs.ts';
import { type JsonFlag, show, warn } from '../output.ts';

export interface AddFlags extends ModeFlags, JsonFlag {
  force?: boolean;
  youtubeIds?: boolean;
}

const NAMED_DUPLICATES = 5;

export async function add(given: string[], flags: AddFlags): Promise<number> {
  const { core, set, mode } = await prepareIntake(given, flags);
  const twins: Task[] = [];
  const onDuplicate = (task: Task): void => void (twins.length < NAMED_DUPLICATES && twins.push(task));
  const receipt = await enqueueAll(core, set, {
    mode,
    force: flags.force,
    priority: set.links.length === 1 ? PRIORITY.alone : PRIORITY.list,
    onDuplicate,
  });
  const { queued, duplicates, invalid } = receipt;
  show(
    flags,
    { queued, duplicates, invalid },
    describeReceipt(receipt),
    ...twins.map((task) => `Already #${task.id}, ${task.status}: ${describeTask(core, task)}`),
  );
  warn(...describeInvalid(receipt));
  return set.links.length > 0 ? 0 : 1;
}

/** The database is opened last, so that wrong settings or a bad input change nothing. */
export async function prepareIntake(
  given: string[],
  givenFlags: AddFlags,
): Promise<{ core: Core; set: LinkSet; mode: Mode }> {
  const [flags, inputs] = untangleAudio(givenFlags, given);
  const [config, mode] = [loadConfig(), modeOf(flags)];
  const set = await readInputs(inputs, flags.youtubeIds);
  refuseSharedName(mode, set.links);
  return { core: openCore(config), set, mode };
}
