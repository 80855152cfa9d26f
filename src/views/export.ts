import { listLine } from '../links/list-line.ts';
import type { Task } from '../queue/tasks/task.ts';
import { hidePasswords } from '../utils/redact.ts';

export type ExportFormat = 'links' | 'csv';

/** Passwords in links are hidden. */
export const exportTasks = async (tasks: Iterable<Task>, format: ExportFormat): Promise<string> =>
  hidePasswords(await exportWithPasswords(tasks, format));

/** Only for a file that stays on this machine. */
export async function exportWithPasswords(tasks: Iterable<Task>, format: ExportFormat): Promise<string> {
  const lines: string[] = [];
  if (format === 'links') {
    for (const { url, mode } of tasks) lines.push(`${listLine(url, mode)}\n`);
    return [...new Set(lines)].join('');
  }
  const { stringify } = await import('csv-stringify/sync');
  // A title that starts with = would run as a formula in a spreadsheet.
  const row = (cells: (string | number | null | undefined)[]): string => stringify([cells], { escape_formulas: true });
  lines.push(row(['id', 'url', 'mode', 'status', 'attempts', 'title', 'file', 'error']));
  for (const { id, url, mode, status, attempts, title, files, error } of tasks)
    lines.push(row([id, url, mode, status, attempts, title, files[0]?.path, error?.message]));
  return lines.join('');
}

export const archiveText = (lines: string[]): string => lines.map((line) => `${line}\n`).join('');
