import { backUp } from '../../actions/backup.ts';
import { typedPath } from '../inputs.ts';
import { openConfiguredCore } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { show } from '../output.ts';

export function backup(file: string, flags: JsonFlag): void {
  const result = backUp(openConfiguredCore(), typedPath(file));
  show(flags, result, `The database is copied to ${result.path}`);
}
