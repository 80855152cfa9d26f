import { parseId } from '../../actions/arguments.ts';
import { tellMediaServers } from '../../actions/library/announcements.ts';
import { writeNfoFiles } from '../../actions/nfo/write-nfo.ts';
import { describeNfoResult } from '../../views/library/nfo.ts';
import { openConfiguredCore } from '../open-core.ts';
import { exitWith, type JsonFlag, show, warn } from '../output.ts';
import { stopSignal } from '../signals.ts';

export async function nfo(ids: string[], flags: JsonFlag): Promise<void> {
  const core = openConfiguredCore();
  const result = await writeNfoFiles(
    core,
    ids.map((id) => parseId(id)),
    stopSignal(),
  );
  show(flags, result, ...describeNfoResult(result));
  warn(...(await tellMediaServers(core)));
  if (result.skipped.length > 0) exitWith(1);
}
