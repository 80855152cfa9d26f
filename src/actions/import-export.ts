import type { Core } from '../core.ts';
import { listLine } from '../links/list-line.ts';
import { STATUSES, type Status, type Task } from '../queue/tasks/task.ts';
import { decodeText } from '../utils/decode.ts';
import { UserError } from '../utils/errors.ts';
import { shorten } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';

// Lists and archives that leave autodl and can come back in.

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

export function parseStatus(text: string): Status {
  const status = STATUSES.find((known) => known === text.toLowerCase());
  if (!status) throw new UserError(`A status is one of ${STATUSES.join(', ')}, got '${text}'.`);
  return status;
}

/** Takes a file of yt-dlp's --download-archive whole, or not at all. */
export function importArchive(core: Core, bytes: Buffer, name: string): { imported: number; known: number } {
  const ids = decodeText(bytes)
    .text.split('\n')
    .flatMap((raw, index) => {
      const line = raw.trim();
      const [, extractor, id] = /^([\w:.-]+)[ \t]+(\S.*)$/.exec(line) ?? [];
      if (extractor) return `${extractor.toLowerCase()} ${id}`;
      if (line === '' || line.startsWith('#')) return [];
      throw new UserError(
        `Line ${index + 1} of ${name} is not an extractor and an id, as in a yt-dlp download archive: ${shorten(line, 60)}`,
      );
    });
  if (ids.length === 0) throw new UserError(`${name} is empty.`);
  const imported = core.archive.add(ids);
  return { imported, known: ids.length - imported };
}

export const exportArchive = (core: Core): string =>
  core.archive
    .lines()
    .map((line) => `${line}\n`)
    .join('');
