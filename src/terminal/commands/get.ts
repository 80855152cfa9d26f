import { requireItem } from '../../actions/library/items.ts';
import {
  batchWait,
  findBatch,
  openBatch,
  removeBatch,
  requireBatch,
  runningInBatch,
  tasksInBatch,
} from '../../actions/queue/batches.ts';
import { overview, withWait } from '../../actions/queue/status.ts';
import { submitList } from '../../actions/queue/submit.ts';
import { shorterSide } from '../../attempt/upgrade.ts';
import { adviceFor } from '../../attempt/ytdlp-faults.ts';
import type { Config } from '../../config.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { recentCheck } from '../../download/ytdlp/install/updater.ts';
import { ageInDays, isStale, type Ytdlp } from '../../download/ytdlp/ytdlp.ts';
import { type BatchRef, isOver } from '../../queue/tasks/batch.ts';
import { STATE_NAMES } from '../../queue/tasks/state-names.ts';
import { isUnfinished, type Task } from '../../queue/tasks/task.ts';
import type { Foreground } from '../../service/foreground.ts';
import { formatCount } from '../../utils/format.ts';
import { sleep } from '../../utils/time.ts';
import { taskJson } from '../../views/json.ts';
import { describeFilesGone, describeInvalid, describeReceipt } from '../../views/queue/receipts.ts';
import { describeTask, describeWait, nameOf } from '../../views/queue/tasks.ts';
import { inForeground } from '../foreground.ts';
import { type JsonFlag, showEach, warn } from '../output.ts';
import { ProgressDisplay } from '../progress.ts';
import { type AddFlags, prepareIntake } from './add.ts';

const PATIENCE_SECONDS = 60;
const FRAME_SECONDS = 0.2;

export async function get(given: string[], flags: AddFlags): Promise<number> {
  const { core, set, mode, force } = await prepareIntake(given, flags);
  const allCompleted = await runBatch(core, flags, async (batch, display) => {
    const receipt = await submitList(core, set, { mode, force, batch });
    if (receipt.queued !== 1 || receipt.duplicates + receipt.invalid > 0) display.note(describeReceipt(receipt));
    warn(...describeInvalid(receipt));
  });
  return set.invalidCount === 0 && allCompleted ? 0 : 1;
}

/** Runs the tasks that `fill` queues, and reports each. True when all of them have completed. */
export async function runBatch(
  core: CoreHandle,
  flags: JsonFlag,
  fill: (batch: BatchRef, display: ProgressDisplay) => Promise<void>,
): Promise<boolean> {
  const batch = openBatch(core, { source: 'terminal' });
  const { id } = batch;
  const display = new ProgressDisplay(flags.json ? process.stderr : process.stdout);
  // A task ends twice when it is retried with another yt-dlp.
  const told = new Set<string>();
  const tell = (task: Task): void => {
    const end = `${task.id} ${task.attemptNumber}`;
    if (!told.has(end)) display.note(describeEnd(core, task));
    told.add(end);
  };

  const advice = await inForeground(core, { batch: id }, async (foreground) => {
    let hasFailed = false;
    foreground.dispatcher.on('outcome', (task, outcome) => {
      hasFailed ||= outcome.kind === 'failed';
      if (outcome.kind === 'crashed') return;
      if (!isUnfinished(task)) tell(task);
      else if (outcome.kind === 'failed')
        display.note(
          `retry #${task.id} ${nameOf(task)}: ${describeWait(withWait(core, task).wait) ?? task.error?.message}`,
        );
    });
    await fill(batch, display);
    await watch(core, id, foreground, display);
    display.clear();
    if (hasFailed && (await foreground.fixSites())) await watch(core, id, foreground, display);
    return findBatch(core, id)?.failed ? updateAdvice(foreground.local.ytdlp, core.config) : undefined;
  });

  display.clear();
  const tasks = (['collection', 'own', 'duplicate'] as const)
    .flatMap((role) => tasksInBatch(core, id, role))
    .sort((a, b) => a.id - b.id);
  const filesGone = describeFilesGone(requireBatch(core, id).receipt);
  removeBatch(core, id);
  for (const task of tasks) if (!isUnfinished(task)) tell(task);
  if (filesGone) display.note(filesGone);
  const left = tasks.filter(isUnfinished);
  if (left[0])
    display.note(
      `${formatCount(left.length)} still waiting: ${describeTask(withWait(core, left[0]))}. Run the same command again, or start the service, to go on.`,
    );
  if (advice) warn(advice);
  if (flags.json) await showEach(flags, tasks, taskJson, String);
  return tasks.every(({ status }) => status === 'completed');
}

async function watch(core: CoreHandle, id: number, foreground: Foreground, display: ProgressDisplay): Promise<void> {
  const { dispatcher, signal } = foreground;
  let frame = new AbortController();
  let isIdle = false;
  void dispatcher.whenIdleFor(PATIENCE_SECONDS).then(() => {
    isIdle = true;
    frame.abort();
  });
  const unlisten = core.changes.listen(() => findBatch(core, id)?.processing === 0 && frame.abort());
  while (!signal.aborted) {
    const batch = findBatch(core, id);
    if (!batch || isOver(batch)) break;
    if (isIdle) {
      warnOfStorage(core, foreground);
      break;
    }
    display.draw(
      batch,
      () => runningInBatch(core, id),
      () => describeWait(batchWait(core, id)),
    );
    frame = new AbortController();
    await sleep(FRAME_SECONDS, frame.signal);
  }
  unlisten();
}

/** Beside a service with another download folder, this command's own problem is not stored as a pause. */
function warnOfStorage(core: CoreHandle, { local }: Foreground): void {
  const problem = local.guard.problem();
  const isPausedByStorage = overview(core).pauseReasons.some(({ kind }) => kind !== 'admin');
  if (problem && !isPausedByStorage) warn(`Nothing can be downloaded because ${problem.message}.`);
}

function describeEnd(core: CoreHandle, task: Task): string {
  const notes = task.warnings.map((warning) => `\n  ${warning}`).join('');
  if (task.upgradeOf !== null && task.status === 'completed') return describeUpgradeEnd(core, task) + notes;
  if (task.kind === 'collection') return `listed #${task.id} ${nameOf(task)}${notes}`;
  if (task.kind === 'skipped') return `skipped #${task.id} ${nameOf(task)}${notes}`;
  if (task.status === 'completed')
    return `finished #${task.id} ${task.files.length > 0 ? describeTask(withWait(core, task)) : task.url}${notes}`;
  return `${STATE_NAMES[task.status]} #${task.id} ${task.url}${task.error ? `\n  ${task.error.message}\n  ${adviceFor(task.error)}` : ''}`;
}

function describeUpgradeEnd(core: CoreHandle, task: Task): string {
  if (task.files.length === 0) return `unchanged #${task.upgradeOf} ${nameOf(task)}`;
  const { id, picture } = requireItem(core, task.id);
  const undo = core.config.TRASH_DAYS > 0 ? ` (the old file: autodl trash restore ${id})` : '';
  return `upgraded #${id}${picture ? ` to ${shorterSide(picture)}p` : ''}: ${task.files[0]?.path}${undo}`;
}

async function updateAdvice(ytdlp: Ytdlp, config: Config): Promise<string | undefined> {
  const { version } = await ytdlp.describe();
  const isNewest = recentCheck(config)?.version === version;
  if (!isStale(version) || isNewest) return undefined;
  return `yt-dlp ${version} is ${formatCount(ageInDays(version))} days old, and sites change often. ${config.YTDLP_PATH ? 'Update it, or unset YTDLP_PATH and run' : 'Run'}: autodl update`;
}
