import { once } from 'node:events';
import { parseStatus } from '../../actions/arguments.ts';
import { archiveLines, importArchive } from '../../actions/library/archive.ts';
import { archiveChunks, exportChunks } from '../../actions/queue/export.ts';
import { listTasks } from '../../actions/queue/status.ts';
import { codeOf } from '../../utils/errors.ts';
import { formatCount } from '../../utils/format.ts';
import { taskJson } from '../../views/json.ts';
import { readBytes } from '../inputs.ts';
import { openConfiguredCore, openCoreForReading } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { show, showEach } from '../output.ts';

export async function exportList(flags: JsonFlag & { status?: string; csv?: boolean }): Promise<void> {
  const tasks = listTasks(openCoreForReading(), flags.status === undefined ? undefined : parseStatus(flags.status));
  if (flags.json) await showEach(flags, tasks, taskJson, String);
  else await writeOut(exportChunks(tasks, flags.csv ? 'csv' : 'links'));
}

export async function archiveExport(flags: JsonFlag): Promise<void> {
  const lines = archiveLines(openCoreForReading());
  if (flags.json) show(flags, [...lines]);
  else await writeOut(archiveChunks(lines));
}

export async function archiveImport(file: string, flags: JsonFlag): Promise<void> {
  const { name, bytes } = await readBytes(file);
  const result = await importArchive(openConfiguredCore(), bytes, name);
  show(flags, result, `Imported ${formatCount(result.imported)} ids; ${formatCount(result.known)} were known already.`);
}

async function writeOut(chunks: AsyncIterable<string>): Promise<void> {
  try {
    for await (const chunk of chunks) {
      const hasRoom = process.stdout.write(chunk);
      if (!hasRoom) await once(process.stdout, 'drain');
    }
  } catch (error) {
    // A reader such as `head` may close the pipe early.
    if (codeOf(error) !== 'EPIPE') throw error;
  }
}
