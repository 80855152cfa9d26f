import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import type { Core } from '../../core.ts';
import { messageOf, UserError } from '../../utils/errors.ts';
import { packagePath } from '../../utils/files.ts';

const THREAD_SOURCE = `
  const { url, DB_PATH, path } = require('node:worker_threads').workerData;
  import(url).then(({ backUp }) => backUp({ config: { DB_PATH } }, path));
`;

/** For the service: copying and checking a large database take seconds, and SQLite's check cannot be interrupted. */
export async function backUpInThread({ config }: Pick<Core, 'config'>, path: string): Promise<{ path: string }> {
  const url = pathToFileURL(packagePath('dist/actions/backups/backup.js')).href;
  const workerData = { url, DB_PATH: config.DB_PATH, path };
  try {
    await once(new Worker(THREAD_SOURCE, { eval: true, execArgv: [], workerData }), 'exit');
  } catch (error) {
    throw new UserError(messageOf(error), 'refused');
  }
  return { path };
}
