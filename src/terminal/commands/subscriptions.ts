import { parseId } from '../../actions/arguments.ts';
import {
  checkSubscription,
  listSubscriptions,
  removeSubscription,
  setSubscriptionPaused,
  subscribe,
} from '../../actions/subscriptions.ts';
import type { Core } from '../../core.ts';
import { subscriptionTitle } from '../../subscriptions/subscription.ts';
import { UserError } from '../../utils/errors.ts';
import {
  checkedJson,
  describeChecked,
  describePaused,
  describeRemoved,
  describeSubscribed,
  describeSubscription,
  subscriptionJson,
} from '../../views/subscriptions.ts';
import { withLookUp } from '../foreground.ts';
import type { ModeFlags } from '../inputs.ts';
import { modeOf, oneLink, untangleAudio } from '../inputs.ts';
import { openConfiguredCore } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { show } from '../output.ts';

const VERBS = ['pause', 'resume', 'check', 'backlog', 'remove'];

export async function subscribeTo(
  link: string | undefined,
  givenFlags: ModeFlags & JsonFlag & { backlog?: boolean },
): Promise<void> {
  const [flags, [given]] = untangleAudio(givenFlags, link ? [link] : []);
  const wanted = { url: oneLink(given), mode: modeOf(flags), choices: { backlog: flags.backlog } };
  const core = openConfiguredCore();
  const checked = await withLookUp(core, (lookUp) => subscribe(core, lookUp, wanted));
  show(flags, checkedJson(checked), describeSubscribed(checked));
}

export async function subscriptions(
  verb: string | undefined,
  given: string | undefined,
  flags: JsonFlag,
): Promise<void> {
  const core = openConfiguredCore();
  if (verb === undefined || verb === 'list') return showAll(core, flags);
  if (!VERBS.includes(verb)) throw new UserError(`The action is one of ${VERBS.join(', ')}, got '${verb}'.`);
  const id = parseId(given ?? '');
  if (verb === 'remove') return show(flags, { id }, describeRemoved(removeSubscription(core, id)));
  if (verb === 'pause' || verb === 'resume')
    return show(flags, { id }, describePaused(setSubscriptionPaused(core, id, verb === 'pause')));
  const checked = await withLookUp(core, (lookUp) =>
    checkSubscription(core, lookUp, id, { backlog: verb === 'backlog' }),
  );
  return show(flags, checkedJson(checked), describeChecked(checked));
}

function showAll(core: Core, flags: JsonFlag): void {
  const all = listSubscriptions(core);
  const lines = all.map(
    (one) => `${one.id}. ${subscriptionTitle(one)}\n   ${one.url}\n   ${describeSubscription(one, core.clock())}`,
  );
  show(flags, all.map(subscriptionJson), ...(all.length > 0 ? lines : ['There are no subscriptions.']));
}
