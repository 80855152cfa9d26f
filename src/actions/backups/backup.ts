import { existsSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Core } from '../../core.ts';
import { withCheckedCopy } from '../../database/copies.ts';
import { messageOf, UserError } from '../../utils/errors.ts';

export function backUp({ config: { DB_PATH } }: Pick<Core, 'config'>, path: string): { path: string } {
  if (!existsSync(DB_PATH))
    throw new UserError(`There is no database at ${DB_PATH}. Run this where autodl runs, or set DATA_DIR.`, 1);
  if (existsSync(path)) throw new UserError(`${path} exists already, and a backup overwrites nothing.`, 1);
  if (!existsSync(dirname(path))) throw new UserError(`The folder ${dirname(path)} does not exist.`, 1);
  try {
    withCheckedCopy(DB_PATH, path, (copy) => renameSync(copy, path));
  } catch (error) {
    throw new UserError(`The backup was not written: ${messageOf(error)}`, 1);
  }
  return { path };
}
