import { Composer, type Context } from 'grammy';
import { parseId } from '../actions/arguments.ts';
import { planUpgrades, queueUpgrades, type UpgradeRequest } from '../actions/library/upgrade.ts';
import { openCard } from '../chat/chat-data.ts';
import { lines } from '../chat/messaging/text.ts';
import { parseQuality } from '../links/options/values.ts';
import { UserError } from '../utils/errors.ts';
import { describeUpgradePlan } from '../views/library/upgrades.ts';
import { inBackground, originOf, type Services, wordsOf } from './context.ts';

const USAGE = '/upgrade 12, /upgrade 12 13 1080p or /upgrade subscription 3';

/** /upgrade. */
export function upgradeCommand(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();
  composer.command('upgrade', (ctx) => {
    const request = readUpgradeWords(wordsOf(ctx.match));
    inBackground(services, ctx, async () => {
      const plan = await planUpgrades(core, request);
      const label = plan.wanted.length > 1 ? 'Upgrade' : undefined;
      await queueUpgrades(core, plan, () => openCard(services, originOf(ctx), { label }));
      return lines(...describeUpgradePlan(plan));
    });
  });
  return composer;
}

/** A bare number is an id, so a quality needs its letter, as in 720p. The terminal's flags are understood too. */
function readUpgradeWords(words: string[]): UpgradeRequest {
  const ids: number[] = [];
  const request: UpgradeRequest = { ids };
  const parts = words.flatMap((word) => word.replace(/^[-—]+/, '').split(/[:=,]/)).filter(Boolean);
  for (let part = parts.shift(); part !== undefined; part = parts.shift()) {
    if (/^#?\d+$/.test(part)) ids.push(parseId(part));
    else if (/^subscription$/i.test(part)) request.subscription = parseId(parts.shift() ?? refuse());
    else request.quality = parseQuality(/^quality$/i.test(part) ? (parts.shift() ?? '') : part) ?? refuse();
  }
  return ids.length === 0 && request.subscription === undefined ? refuse() : request;
}

function refuse(): never {
  throw new UserError(`Use it like this: ${USAGE}`);
}
