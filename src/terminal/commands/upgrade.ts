import { parseId } from '../../actions/arguments.ts';
import { planUpgrades, queueUpgrades } from '../../actions/library/upgrade.ts';
import { QUALITY } from '../../links/options/values.ts';
import { describeLeftOut, describeUpgradePlan } from '../../views/library/upgrades.ts';
import { openConfiguredCore } from '../open-core.ts';
import { type JsonFlag, show, warn } from '../output.ts';
import { runBatch } from './get.ts';

type UpgradeFlags = JsonFlag & { subscription?: string; quality?: string };

export async function upgrade(ids: string[], flags: UpgradeFlags): Promise<number> {
  const request = {
    ids: ids.map(parseId),
    subscription: flags.subscription === undefined ? undefined : parseId(flags.subscription),
    quality: flags.quality === undefined ? undefined : QUALITY.parse(flags.quality, 'quality'),
  };
  const core = openConfiguredCore();
  const plan = await planUpgrades(core, request);
  const refusesNamedItem = ids.length > 0 && plan.leftOut.some(({ isGoodEnough }) => !isGoodEnough);
  if (plan.wanted.length === 0) {
    if (flags.json) warn(...describeLeftOut(plan.leftOut));
    show(flags, [], ...describeUpgradePlan(plan));
    return refusesNamedItem ? 1 : 0;
  }
  warn(...describeLeftOut(plan.leftOut));
  const allCompleted = await runBatch(core, flags, (batch) => queueUpgrades(core, plan, () => batch));
  return allCompleted && !refusesNamedItem ? 0 : 1;
}
