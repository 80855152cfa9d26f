import type { Core } from '../../core.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { runSteps } from '../../utils/async/steps.ts';
import { keyOf, siteIdOf } from '../entries/recognize.ts';

/** Returns a function that says whether the subscription has seen an entry. */
export async function readKnownEntries(core: Core, id: number): Promise<(entry: LinkToQueue) => boolean> {
  const known = await runSteps(core.subscriptions.entries.keys(id));
  const knownIds = new Set<unknown>(known.values());
  return (entry) => known.has(keyOf(entry)) || knownIds.has(siteIdOf(entry));
}
