import { existsSync, rmSync } from 'node:fs';
import { exportArchive, exportTasks, importArchive, parseStatus } from '../../actions/import-export.ts';
import * as actions from '../../actions/tasks.ts';
import { loadConfig } from '../../config.ts';
import { type Core, openCore } from '../../core.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { codeOf, messageOf, UserError } from '../../utils/errors.ts';
import { formatCount } from '../../utils/format.ts';
import {
  describeCounts,
  describeFailures,
  describeHold,
  describeLog,
  describeProgress,
  describeTask,
  nameOf,
  overview,
  whereIs,
} from '../../views/tasks.ts';
import { readBytes, typedPath } from '../inputs.ts';
import { confirm, type JsonFlag, print, show, showEach, taskJson } from '../output.ts';

const open = (): Core => openCore(loadConfig());

const showDone = (flags: JsonFlag, { text, ...rest }: actions.Done): void => show(flags, rest, text);

export async function list(flags: JsonFlag & { status?: string }): Promise<void> {
  const wanted = flags.status === undefined ? undefined : parseStatus(flags.status);
  const core = open();
  const toLine = (task: Task): string =>
    `${String(task.id).padStart(6)}  ${task.status.padEnd(10)}  ${task.url}${task.mode && ` ${task.mode}`}${task.status === 'cancelled' || (task.status === 'pending' && !task.error) ? '' : `\n${' '.repeat(20)}${describeTask(core, task)}`}`;
  if ((await showEach(flags, core.queries.each(wanted), taskJson, toLine)) === 0 && !flags.json)
    print(`There are no ${wanted ? `${wanted} ` : ''}tasks.`);
}

export function status(flags: JsonFlag): void {
  const core = open();
  const { paused, reasons, counts, holds, active } = overview(core);
  const json = {
    ...{ paused, counts, reasons },
    holds: holds.map(({ name, holdKind, holdUntil }) => ({ site: name, reason: holdKind, until: holdUntil })),
    active: active.map((task) => ({ ...taskJson(task), progress: task.progress })),
  };
  const running = active.map((task) => `#${task.id} ${nameOf(task)}: ${describeProgress(task.progress)}`);
  show(
    flags,
    json,
    ...(paused ? [`Paused: ${reasons.join(', and ')}`] : []),
    describeCounts(counts),
    ...holds.map((hold) => describeHold(hold, core.clock())),
    ...running,
  );
}

export const pause = (flags: JsonFlag): void => showDone(flags, actions.pause(open()));

export const resume = (site: string | undefined, flags: JsonFlag): void =>
  showDone(flags, actions.resume(open(), site));

export const retry = (target: string | undefined, flags: JsonFlag): void =>
  showDone(flags, actions.retry(open(), actions.parseRetryTarget(target)));

export const cancel = (target: string, flags: JsonFlag): void =>
  showDone(flags, actions.cancel(open(), actions.parseCancelTarget(target)));

export const stop = (id: string, flags: JsonFlag): void =>
  showDone(flags, actions.stopRecording(open(), actions.parseId(id)));

export async function clear(flags: JsonFlag & { pending?: boolean; yes?: boolean }): Promise<void> {
  const core = open();
  if (!flags.pending) return showDone(flags, await actions.clearFinished(core));
  const lastId = core.queries.lastId();
  await confirm(actions.clearPendingQuestion(core), flags.yes);
  return showDone(flags, await actions.clearPending(core, lastId));
}

export function failed(flags: JsonFlag): void {
  const groups = open().queries.failureGroups(10);
  show(
    flags,
    groups.map((group) => ({ ...group, examples: group.examples.map(taskJson) })),
    ...(groups.length > 0 ? describeFailures(groups) : ['Nothing has failed.']),
  );
}

export function log(id: string, flags: JsonFlag): void {
  const text = describeLog(open(), actions.parseId(id));
  show(flags, { id: actions.parseId(id), log: text }, text);
}

export function history(words: string[], flags: JsonFlag): void {
  const tasks = open().queries.history(words, 50);
  show(
    flags,
    tasks.map(taskJson),
    ...(tasks.length > 0 ? tasks.map((task) => `#${task.id} ${whereIs(task)}`) : ['Nothing matches.']),
  );
}

export async function exportList(
  flags: JsonFlag & { status?: string; csv?: boolean; archive?: boolean },
): Promise<void> {
  const core = open();
  const tasks = core.queries.each(flags.status === undefined ? undefined : parseStatus(flags.status));
  if (flags.json && !flags.archive) await showEach(flags, tasks, taskJson, String);
  else if (flags.json) show(flags, core.archive.lines());
  else
    process.stdout.write(flags.archive ? exportArchive(core) : await exportTasks(tasks, flags.csv ? 'csv' : 'links'));
}

export async function archiveImport(file: string, flags: JsonFlag): Promise<void> {
  const { name, bytes } = await readBytes(file);
  const result = importArchive(open(), bytes, name);
  show(flags, result, `Imported ${formatCount(result.imported)} ids; ${formatCount(result.known)} were known already.`);
}

export function backup(file: string, flags: JsonFlag): void {
  const [core, path] = [open(), typedPath(file)];
  if (existsSync(path)) throw new UserError(`${path} exists already, and a backup overwrites nothing.`, 1);
  try {
    core.db.copyTo(path);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') rmSync(path, { force: true });
    throw new UserError(`The backup was not written: ${messageOf(error)}`, 1);
  }
  show(flags, { path }, `The database is copied to ${path}`);
}
