import { existsSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Core } from '../../core.ts';
import { withCheckedCopy } from '../../database/copies.ts';
import { messageOf, UserError } from '../../utils/errors.ts';

export function backUp({ config: { DB_PATH } }: Pick<Core, 'config'>, path: string): { path: string } {
  if (!existsSync(DB_PATH))
    throw new UserError(`There is no database at ${DB_PATH}. Run this where autodl runs, or set DATA_DIR.`, 'refused');
  if (existsSync(path)) throw new UserError(`${path} exists already, and a backup overwrites nothing.`, 'refused');
  if (!existsSync(dirname(path))) throw new UserError(`The folder ${dirname(path)} does not exist.`, 'refused');
  try {
    withCheckedCopy(DB_PATH, path, (copy) => renameSync(copy, path));
  } catch (error) {
    throw new UserError(`The backup was not written: ${messageOf(error)}`, 'refused');
  }
  return { path };
}
