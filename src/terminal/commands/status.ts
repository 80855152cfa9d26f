import { parseId, parseStatus } from '../../actions/arguments.ts';
import { lastFleetProblem } from '../../actions/fleet.ts';
import { failuresByCause, listTasks, overview, taskLog, withWait } from '../../actions/queue/status.ts';
import { hasService } from '../../actions/service.ts';
import { describeHold } from '../../queue/outcomes/describe-hold.ts';
import { STATE_NAMES } from '../../queue/tasks/state-names.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { describeFloodWait } from '../../views/flood-waits.ts';
import { failureGroupJson, statusJson, taskJson } from '../../views/json.ts';
import { describeTrashTotal } from '../../views/library/trash.ts';
import { describeWaitingFiles } from '../../views/owed-files.ts';
import { describeBudgetWait, describeHoursWait } from '../../views/queue/opening-times.ts';
import { describeProgress } from '../../views/queue/progress.ts';
import {
  describeCounts,
  describeFailures,
  describeLog,
  describePauseReasons,
  describeTask,
  nameOf,
} from '../../views/queue/tasks.ts';
import { describeFleetProblem } from '../../views/workers.ts';
import { NO_SERVICE } from '../no-service.ts';
import { openCoreForReading } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { print, show, showEach } from '../output.ts';

const FAILURE_EXAMPLES = 10;

export function status(flags: JsonFlag): void {
  const core = openCoreForReading();
  const current = overview(core);
  const warning = describeFleetProblem(lastFleetProblem(core));
  const problem = hasService(core) ? warning : NO_SERVICE;
  const { pauseReasons, counts, holds, active, now, floodWaitEnd, hoursWait, budgetWaits } = current;
  const aboutTrash = describeTrashTotal(current.trash);
  show(
    flags,
    { ...statusJson(current), warning: warning ?? null },
    ...(problem ? [problem] : []),
    ...(pauseReasons.length > 0 ? [`Paused: ${describePauseReasons(pauseReasons)}`] : []),
    describeCounts(counts),
    ...(aboutTrash ? [aboutTrash] : []),
    ...(hoursWait ? [describeHoursWait(hoursWait, now)] : []),
    ...budgetWaits.map((wait) => describeBudgetWait(wait, now)),
    ...holds.map((hold) => describeHold(hold, now)),
    ...(floodWaitEnd ? [describeFloodWait(floodWaitEnd, now)] : []),
    ...current.unsent.map(describeWaitingFiles),
    ...active.map((task) => `#${task.id} ${nameOf(task)}: ${describeProgress(task.progress)}`),
  );
}

export async function list(flags: JsonFlag & { status?: string }): Promise<void> {
  const wanted = flags.status === undefined ? undefined : parseStatus(flags.status);
  const core = openCoreForReading();
  const toLine = (task: Task): string => {
    const heading = `${String(task.id).padStart(6)}  ${STATE_NAMES[task.status].padEnd(11)}  ${task.url}${task.mode && ` ${task.mode}`}`;
    const hasNoDetail = task.status === 'cancelled' || (task.status === 'pending' && !task.error);
    return hasNoDetail ? heading : `${heading}\n${' '.repeat(21)}${describeTask(withWait(core, task))}`;
  };
  const count = await showEach(flags, listTasks(core, wanted), taskJson, toLine);
  if (count === 0 && !flags.json) print(`There are no ${wanted ? `${STATE_NAMES[wanted]} ` : ''}tasks.`);
}

export function failed(flags: JsonFlag): void {
  const groups = failuresByCause(openCoreForReading(), FAILURE_EXAMPLES);
  show(
    flags,
    groups.map(failureGroupJson),
    ...(groups.length > 0 ? describeFailures(groups) : ['Nothing has failed.']),
  );
}

export function log(given: string, flags: JsonFlag): void {
  const id = parseId(given);
  const text = describeLog(taskLog(openCoreForReading(), id));
  show(flags, { id, log: text }, text);
}
