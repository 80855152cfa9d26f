import { join } from 'node:path';
import type { CopySource } from '../../../attempt/admission.ts';
import type { Attempt } from '../../../attempt/attempt.ts';
import type { Hooks } from '../../../attempt/executor.ts';
import type { Result } from '../../../attempt/outcome.ts';
import type { Fetched } from '../../fetched.ts';
import type { Plan } from './plan.ts';
import { confirmAndPublish } from './publish.ts';

/** Moves finished files into view, unless they are a copy that would take the place of its own source. */
export async function placeDownload(
  plan: Plan,
  { copyOf }: Fetched,
  attempt: Attempt,
  hooks: Hooks,
  downloadDir: string,
): Promise<Result> {
  if (copyOf && isSourceItself(plan, copyOf, downloadDir))
    return { kind: 'duplicate', archiveId: plan.archiveId ?? '', itemId: copyOf.itemId };
  return confirmAndPublish(plan, attempt, hooks, downloadDir);
}

/** Two ways to say where a file goes can come to the same path. */
const isSourceItself = ({ files: [main] }: Plan, source: CopySource, downloadDir: string): boolean =>
  !!main && join(downloadDir, `${main.name.stem}.${main.name.extension}`) === source.path;
