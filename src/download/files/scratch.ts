import { join } from 'node:path';
import { makePrivateFolder, namesIn, removeTree } from '../../utils/files.ts';
import { isRunning } from '../../utils/processes.ts';

/** This process's private folder for cookie copies and uploads. Those of dead processes are removed on the way. */
export function openScratch(dataDir: string): string {
  const root = join(dataDir, 'tmp');
  const own = join(root, String(process.pid));
  for (const name of namesIn(root)) if (!isRunning(Number(name))) removeTree(join(root, name));
  process.once('exit', () => removeTree(own));
  return makePrivateFolder(own);
}
