import * as z from 'zod';
import { planUpgrades, queueUpgrades, type UpgradeRequest } from '../../../actions/library/upgrade.ts';
import { openBatch } from '../../../actions/queue/batches.ts';
import { modeSchema } from '../../../links/options/schema.ts';
import { describeUpgradePlan } from '../../../views/library/upgrades.ts';
import type { Web } from '../../web.ts';
import type { Endpoints } from '../endpoints.ts';
import { countSchema, idParams } from '../schemas/common.ts';
import type { Count } from '../types.ts';

const body = z.strictObject({ quality: modeSchema.shape.quality });

/** Each answers with the number of tasks that it has queued. */
export function upgradeRoutes(api: Endpoints, { core }: Web): void {
  const upgrade = async (request: UpgradeRequest): Promise<Count> => {
    const plan = await planUpgrades(core, request);
    await queueUpgrades(core, plan, () => openBatch(core, { source: 'web' }));
    return { count: plan.wanted.length, message: describeUpgradePlan(plan).join('\n') };
  };

  api.json(
    'POST /items/{id}/upgrade',
    { summary: 'Replace its file by a better quality, if there is one', params: idParams, body, answer: countSchema },
    ({ params, body: { quality } }) => upgrade({ ids: [params.id], quality }),
  );

  api.json(
    'POST /subscriptions/{id}/upgrade',
    { summary: 'Upgrade each of its items', params: idParams, body, answer: countSchema },
    ({ params, body: { quality } }) => upgrade({ subscription: params.id, quality }),
  );
}
