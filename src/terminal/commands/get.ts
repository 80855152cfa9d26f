import { FAILURES } from '../../attempt/failure-classes.ts';
import type { Core } from '../../core.ts';
import { ageInDays, isStale, type Ytdlp } from '../../download/ytdlp/ytdlp.ts';
import { enqueueAll } from '../../queue/intake/enqueue.ts';
import { type Batch, isOver } from '../../queue/tasks/batch-store.ts';
import { isUnfinished, PRIORITY, type Task } from '../../queue/tasks/task.ts';
import { formatCount } from '../../utils/format.ts';
import { sleep } from '../../utils/time.ts';
import { describeInvalid, describeReceipt, describeTask, describeWait, nameOf } from '../../views/tasks.ts';
import { type Foreground, withPool } from '../foreground.ts';
import { showEach, taskJson, warn } from '../output.ts';
import { ProgressDisplay } from '../progress.ts';
import { type AddFlags, prepareIntake } from './add.ts';

const PATIENCE_SECONDS = 60;
const FRAME_SECONDS = 0.2;

export async function get(given: string[], flags: AddFlags): Promise<number> {
  const { core, set, mode } = await prepareIntake(given, flags);
  const id = core.batches.create();
  const display = new ProgressDisplay(flags.json ? process.stderr : process.stdout);
  const told = new Set<number>();
  const tell = (task: Task): void => {
    if (!told.has(task.id)) display.note(describeEnd(core, task));
    told.add(task.id);
  };

  const advice = await withPool(core, id, async (foreground) => {
    foreground.pool.on('settled', (task, outcome) => {
      if (outcome.kind === 'crashed') return;
      if (!isUnfinished(task)) tell(task);
      else if (outcome.kind === 'failed')
        display.note(`retry #${task.id} ${nameOf(task)}: ${describeWait(core, task) ?? task.error?.message}`);
    });
    const receipt = await enqueueAll(core, set, {
      mode,
      force: flags.force,
      priority: PRIORITY.terminal,
      batches: [{ id, chatId: null }],
    });
    if (receipt.queued !== 1 || receipt.duplicates + receipt.invalid > 0) display.note(describeReceipt(receipt));
    warn(...describeInvalid(receipt));
    await watch(core, id, foreground, display);
    return core.batches.get(id)?.failed ? updateAdvice(foreground.machine.ytdlp, !!core.config.YTDLP_PATH) : undefined;
  });

  display.clear();
  const tasks = [...core.queries.inBatch(id, 'collection'), ...core.queries.inBatch(id, 'own')].sort(
    (a, b) => a.id - b.id,
  );
  core.batches.remove(id);
  for (const task of tasks) if (!isUnfinished(task)) tell(task);
  const left = tasks.filter(isUnfinished);
  if (left[0])
    display.note(
      `${formatCount(left.length)} still pending: ${describeTask(core, left[0])}. Run the same command again, or start the bot, to go on.`,
    );
  if (advice) warn(advice);
  if (flags.json) await showEach(flags, tasks, taskJson, String);
  return set.invalidCount === 0 && tasks.every(({ status }) => status === 'completed') ? 0 : 1;
}

async function watch(core: Core, id: number, foreground: Foreground, display: ProgressDisplay): Promise<void> {
  let frame = new AbortController();
  const unlisten = core.changes.listen(() => core.batches.get(id)?.processing === 0 && frame.abort());
  for (let hopeless = false; !foreground.signal.aborted; ) {
    const batch = core.batches.get(id);
    if (!batch || isOver(batch)) break;
    // Asked twice, a frame apart, since the pool looks at the queue only after each change.
    const wasHopeless = hopeless;
    hopeless = mustWaitLong(core, batch, foreground);
    if (hopeless && wasHopeless) break;
    const waiting = (): string | undefined => {
      const task = core.queries.firstPendingInBatch(id);
      return task && describeWait(core, task);
    };
    display.draw(batch, () => core.queries.processingInBatch(id), waiting);
    frame = new AbortController();
    await sleep(FRAME_SECONDS, hopeless ? undefined : frame.signal);
  }
  unlisten();
}

function mustWaitLong(core: Core, batch: Batch, { pool, machine }: Foreground): boolean {
  if (batch.processing > 0 || pool.busy > 0) return false;
  const problem = machine.guard.problem()?.message;
  if (problem && !core.state.get('storage problem')) warn(`Nothing can be downloaded because ${problem}.`);
  if (problem || core.state.get('paused')) return true;
  // With no time to wake at, it waits for a site's slot that another process holds.
  return pool.wakeAt === Infinity
    ? core.queries.counts().processing === 0
    : pool.wakeAt - core.clock() > PATIENCE_SECONDS;
}

function describeEnd(core: Core, task: Task): string {
  const notes = task.warnings.map((warning) => `\n  ${warning}`).join('');
  if (task.kind === 'collection') return `listed #${task.id} ${nameOf(task)}${notes}`;
  if (task.status === 'completed')
    return `done #${task.id} ${task.files.length > 0 ? describeTask(core, task) : task.url}${notes}`;
  return `${task.status} #${task.id} ${task.url}${task.error ? `\n  ${task.error.message}\n  ${FAILURES[task.error.class].advice}` : ''}`;
}

async function updateAdvice(ytdlp: Ytdlp, isPinned: boolean): Promise<string | undefined> {
  const { version } = await ytdlp.describe();
  if (!isStale(version)) return undefined;
  return `yt-dlp ${version} is ${formatCount(ageInDays(version))} days old, and sites change often. ${isPinned ? 'Update it, or unset YTDLP_PATH and run' : 'Run'}: autodl update`;
}
