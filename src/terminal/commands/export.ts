import { archiveLines, importArchive } from '../../actions/archive.ts';
import { parseStatus } from '../../actions/arguments.ts';
import { listTasks } from '../../actions/status.ts';
import { formatCount } from '../../utils/format.ts';
import { archiveText, exportTasks } from '../../views/export.ts';
import { taskJson } from '../../views/json.ts';
import { readBytes } from '../inputs.ts';
import { openConfiguredCore } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { show, showEach } from '../output.ts';

export async function exportList(flags: JsonFlag & { status?: string; csv?: boolean }): Promise<void> {
  const tasks = listTasks(openConfiguredCore(), flags.status === undefined ? undefined : parseStatus(flags.status));
  if (flags.json) await showEach(flags, tasks, taskJson, String);
  else process.stdout.write(await exportTasks(tasks, flags.csv ? 'csv' : 'links'));
}

export function archiveExport(flags: JsonFlag): void {
  const lines = archiveLines(openConfiguredCore());
  if (flags.json) show(flags, lines);
  else process.stdout.write(archiveText(lines));
}

export async function archiveImport(file: string, flags: JsonFlag): Promise<void> {
  const { name, bytes } = await readBytes(file);
  const result = importArchive(openConfiguredCore(), bytes, name);
  show(flags, result, `Imported ${formatCount(result.imported)} ids; ${formatCount(result.known)} were known already.`);
}
