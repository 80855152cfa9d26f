import type { Core } from '../../core.ts';
import { stagingRoot } from '../../download/files/staging.ts';
import { sizeOf } from '../../library/item-files.ts';
import { applyRetention, type ItemTotal, NEEDS_SHARED_DISK } from '../../library/retention/apply.ts';
import { hasLimit, type Limits } from '../../library/retention/limits.ts';
import { RetentionPlan } from '../../library/retention/plan.ts';
import { statWithin } from '../../utils/disk/disk.ts';
import { UserError } from '../../utils/errors.ts';

export { applyRetention, type ItemTotal };

/** What these limits would delete now. Throws where retention cannot work. A new subscription has no id yet. */
export async function previewRetention(core: Core, id: number | undefined, limits: Limits): Promise<ItemTotal> {
  const total: ItemTotal = { count: 0, bytes: 0 };
  if (!hasLimit(limits)) return total;
  refuseUnworkableRetention(core, limits);
  if (await seesNoWorkersDisk(core)) throw refusal();
  if (id === undefined) return total;
  const plan = new RetentionPlan(core, [...core.subscriptions.all(), { id, choices: limits }]);
  for await (const { files } of plan.deletionsOf(id)) {
    total.count++;
    total.bytes += sizeOf(files);
  }
  return total;
}

/** Throws for a limit when the latest download went to a disk that this machine does not see. */
export function refuseUnworkableRetention({ config, items }: Core, limits: Limits): void {
  const [latest] = items.search({ words: [], limit: 1 });
  if (hasLimit(limits) && config.REDIS_URL && latest?.remote) throw refusal();
}

const refusal = (): UserError => new UserError(`No limit can be set. ${NEEDS_SHARED_DISK}`, 1);

async function seesNoWorkersDisk({ config }: Core): Promise<boolean> {
  if (!config.REDIS_URL) return false;
  // Each worker makes the staging folder when it starts, so it shows whether this machine sees a worker's disk.
  if (await statWithin(stagingRoot(config.DOWNLOAD_DIR))) return false;
  const { fetchWorkers } = await import('../../fleet/roster.ts');
  const workers = await fetchWorkers(config.REDIS_URL, config.FLEET_LEASE_SECONDS).catch(() => []);
  return workers.length > 0;
}
