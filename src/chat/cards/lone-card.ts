import { withWait } from '../../actions/queue/status.ts';
import { adviceFor } from '../../attempt/ytdlp-faults.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { identify, namesPlaylistToo } from '../../links/identity.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { formatBar, formatBytes } from '../../utils/format.ts';
import { describeMode } from '../../views/mode.ts';
import { describeProgress, fractionOf } from '../../views/queue/progress.ts';
import { describeWait, nameOf, whereIs } from '../../views/queue/tasks.ts';
import { button } from '../messaging/buttons.ts';
import { bold, code, inline, type Keyboard, type Line, type Text } from '../messaging/text.ts';

// The lines and buttons of a card that is about one video.

export const BAR_WIDTH = 14;
const ICONS = { pending: '⏳', processing: '⬇️', completed: '✅', failed: '❌', cancelled: '🚫' };

/** With `fileFollows`, the file itself shows that it is there and how large it is. */
export function taskLines(core: CoreHandle, task: Task, fileFollows: boolean): Line[] {
  return [headingOf(core, task), ...statusLines(core, task, fileFollows)];
}

export const headingOf = (core: CoreHandle, task: Task): Text =>
  inline(
    `${iconOf(task)} `,
    bold(nameOf(task, 300)),
    ` #${task.id} · ${task.upgradeOf === null ? '' : `upgrade of #${task.upgradeOf} · `}${modeText(core, task.mode)}`,
  );

/** Says video or audio, and the quality, also where those are the defaults. */
export const modeText = ({ config }: CoreHandle, words: string): string =>
  describeMode(words, config.MAX_VIDEO_QUALITY).join(' · ');

export function progressLine({ progress }: Task): string {
  const fraction = fractionOf(progress);
  return `${fraction === undefined ? '' : `${formatBar(fraction, BAR_WIDTH)}\n`}${describeProgress(progress)}`;
}

export function taskButtons(task: Task, fileFollows: boolean): Keyboard[number] {
  const buttons: Keyboard[number] = [];
  if (task.progress?.stage === 'recording') buttons.push(button('⏹ Stop', 'stop', task.id));
  const offersFile = task.status === 'completed' && task.files.length > 0 && !fileFollows;
  if (offersFile) buttons.push(button('Send', 'send', task.id));
  const isInPlaylist = task.entryKey === '' && namesPlaylistToo(task.url, identify(task.url));
  if (isInPlaylist) buttons.push(button('Whole playlist', 'playlist', task.id));
  return buttons;
}

function iconOf({ progress, kind, status }: Task): string {
  if (progress?.stage === 'recording') return '🔴';
  return kind === 'skipped' ? '⏭' : ICONS[status];
}

function statusLines(core: CoreHandle, task: Task, fileFollows: boolean): Line[] {
  if (task.status === 'processing') return [hasBegun(task) ? progressLine(task) : 'Starting'];
  if (task.status === 'pending') return ['Waiting', describeWait(withWait(core, task).wait)];
  if (task.status === 'cancelled') return ['Cancelled.'];
  if (task.error) return [`Failed. ${task.error.message}`, `${adviceFor(task.error)} Detail: /log ${task.id}`];
  if (task.kind === 'skipped') return [`Skipped. ${task.warnings.join(' ')}`];
  return [...doneLines(task, fileFollows), ...task.warnings.map((warning) => `⚠️ ${warning}`)];
}

function hasBegun({ progress }: Task): boolean {
  if (progress?.stage === 'downloading') return progress.bytes > 0;
  return !!progress && progress.stage !== 'starting';
}

function doneLines(task: Task, fileFollows: boolean): Line[] {
  const [main, ...others] = task.files;
  if (!main) return [];
  const known = task.duplicateOf !== null && `Already downloaded as #${task.duplicateOf}`;
  if (fileFollows) return [known || 'Finished'];
  const more = others.length > 0 ? `, and ${others.length} more` : '';
  return [known || `Finished · ${formatBytes(main.bytes)}${more}`, code(whereIs(task) ?? '')];
}
