import { listLine } from '../../links/list-line.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { inChunks } from '../../utils/async/steps.ts';
import { hidePasswords } from '../../utils/redact.ts';

export type ExportFormat = 'links' | 'csv';

const CSV_HEADER = ['id', 'url', 'mode', 'status', 'attempts', 'title', 'file', 'error'];

/** The text of an export, in chunks of whole lines. Passwords in links are hidden. */
export async function* exportChunks(tasks: Iterable<Task>, format: ExportFormat): AsyncGenerator<string> {
  for await (const chunk of chunksWithPasswords(tasks, format)) yield hidePasswords(chunk);
}

/** The whole text of an export. */
export async function exportTasks(tasks: Iterable<Task>, format: ExportFormat): Promise<string> {
  let text = '';
  for await (const chunk of exportChunks(tasks, format)) text += chunk;
  return text;
}

/** Only for a file that stays on this machine. */
export const chunksWithPasswords = (tasks: Iterable<Task>, format: ExportFormat): AsyncGenerator<string> =>
  format === 'links' ? linkChunks(tasks) : csvChunks(tasks);

/** The text of a yt-dlp download archive. */
export async function* archiveChunks(lines: Iterable<string>): AsyncGenerator<string> {
  for await (const chunk of inChunks(lines)) yield `${chunk.join('\n')}\n`;
}

async function* linkChunks(tasks: Iterable<Task>): AsyncGenerator<string> {
  const written = new Set<string>();
  for await (const chunk of inChunks(tasks)) {
    let text = '';
    for (const { url, mode } of chunk) {
      const line = listLine(url, mode);
      if (!written.has(line)) text += `${line}\n`;
      written.add(line);
    }
    yield text;
  }
}

async function* csvChunks(tasks: Iterable<Task>): AsyncGenerator<string> {
  const { stringify } = await import('csv-stringify/sync');
  yield stringify([CSV_HEADER]);
  // A title that starts with = would run as a formula in a spreadsheet.
  for await (const chunk of inChunks(tasks)) yield stringify(chunk.map(cellsOf), { escape_formulas: true });
}

function cellsOf({ id, url, mode, status, attempts, title, files, error }: Task): unknown[] {
  return [id, url, mode, status, attempts, title, files[0]?.path, error?.message];
}
