import { existsSync } from 'node:fs';
import type { Config } from '../../config.ts';
import { Database } from '../../database/database.ts';
import { messageOf } from '../../utils/errors.ts';
import { type Finding, fail, ok } from './finding.ts';

export function checkDatabase({ DB_PATH }: Config): Finding[] {
  if (!existsSync(DB_PATH)) return [ok('database', 'not made yet')];
  const remedy = 'Stop autodl, and put a backup in its place with: autodl upkeep restore <file>';
  try {
    const verdict = new Database(DB_PATH).integrity();
    return [verdict === 'ok' ? ok('database', `${DB_PATH} is sound`) : fail('database', verdict, remedy)];
  } catch (error) {
    return [fail('database', messageOf(error), remedy)];
  }
}
