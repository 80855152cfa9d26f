import type { LookUp } from '../attempt/executor.ts';
import { isPermanent } from '../attempt/failure-classes.ts';
import type { Core } from '../core.ts';
import { identify } from '../links/identity.ts';
import type { Mode } from '../links/mode.ts';
import { modeWords } from '../links/mode.ts';
import { NAME_IS_FOR_ONE_LINK } from '../links/placement.ts';
import { applyListing, checkInterval, requireSubscription, runCheck } from '../subscriptions/check.ts';
import type { Checked, Subscription } from '../subscriptions/subscription.ts';
import { messageOf, UserError } from '../utils/errors.ts';

export interface NewSubscription {
  url: string;
  mode: Mode;
  /** Also queue what is there already. */
  backlog?: boolean;
  /** Runs in the transaction that stores it, before the first check. */
  onStored?(id: number): void;
}

export const listSubscriptions = (core: Pick<Core, 'subscriptions'>): Subscription[] => core.subscriptions.all();

/** Stores it and takes note of what is there now. A link that can never be followed is not kept. */
export async function subscribe(
  core: Core,
  lookUp: LookUp,
  { url, mode, backlog, onStored }: NewSubscription,
): Promise<Checked> {
  if (mode.name !== undefined) throw new UserError(NAME_IS_FOR_ONE_LINK);
  const { subscriptions } = core;
  const { hash } = identify(url);
  const words = modeWords({ ...mode, playlist: false });
  const id = core.db.durably(() => {
    const existing = subscriptions.find(hash, words);
    if (existing) throw new UserError(`That is subscription ${existing.id} already.`, 1);
    const added = subscriptions.add(url, hash, words, core.clock() + checkInterval(core));
    if (backlog) subscriptions.save({ ...requireSubscription(core, added), wantsBacklog: 1 });
    onStored?.(added);
    return added;
  });
  const outcome = await lookUp('list', url);
  if (outcome.kind === 'failed' && isPermanent(outcome.failure)) subscriptions.remove(id);
  try {
    return applyListing(core, id, outcome);
  } catch (error) {
    if (!subscriptions.get(id)) throw error;
    throw new UserError(
      `Subscription ${id} is stored, but its first check failed and will be repeated. ${messageOf(error)}`,
      1,
    );
  }
}

export const checkSubscription = (core: Core, lookUp: LookUp, id: number, { backlog = false } = {}): Promise<Checked> =>
  runCheck(core, lookUp, id, backlog);

export function setSubscriptionPaused(core: Core, id: number, paused: boolean): Subscription {
  const subscription = { ...requireSubscription(core, id), paused: Number(paused) };
  core.subscriptions.save(subscription);
  core.changes.notifyAll();
  return subscription;
}

export function removeSubscription(core: Core, id: number): Subscription {
  const subscription = requireSubscription(core, id);
  core.subscriptions.remove(id);
  return subscription;
}
