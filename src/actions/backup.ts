import { existsSync, rmSync } from 'node:fs';
import type { Core } from '../core.ts';
import { codeOf, messageOf, UserError } from '../utils/errors.ts';

export function backUp({ db }: Pick<Core, 'db'>, path: string): { path: string } {
  if (existsSync(path)) throw new UserError(`${path} exists already, and a backup overwrites nothing.`, 1);
  try {
    db.copyTo(path);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') rmSync(path, { force: true });
    throw new UserError(`The backup was not written: ${messageOf(error)}`, 1);
  }
  return { path };
}
