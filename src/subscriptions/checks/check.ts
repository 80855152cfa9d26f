import type { LookUp } from '../../attempt/executor.ts';
import { expectResult } from '../../attempt/expect-result.ts';
import type { Outcome, ResultOf } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { identifyInSteps } from '../../queue/intake/feed-identity.ts';
import type { Steps } from '../../utils/async/steps.ts';
import { UserError } from '../../utils/errors.ts';
import { recordListing, type SignedLinks } from '../entries/record-listing.ts';
import { reviewInSteps } from '../entries/review.ts';
import { requireSubscription, writeSteps } from '../require-subscription.ts';
import { type Checked, type Subscription, subscriptionTitle } from '../subscription.ts';
import { readKnownEntries } from './known-entries.ts';
import { Lister } from './lister.ts';
import { listsNewestFirst, splitIntoLists } from './listing-order.ts';
import { intervalOf, isWholeListingDue, waitAfterFailure, waitAfterSuccess } from './schedule.ts';

const REPORT_AFTER_FAILURES = 3;
// How many entries of each list are read, in turn, until known ones are reached. The first fits on YouTube's first page.
const LIMITS = [25, 250];
// More than one, since a single known entry may have been pinned or moved.
const KNOWN_AT_END = 5;

/** Lists as much of the collection as it takes to find every new entry, and queues what the options ask for. */
export async function runCheck(core: Core, lookUp: LookUp, id: number, { whole = false } = {}): Promise<Checked> {
  const subscription = requireSubscription(core, id);
  const { url } = subscription;
  core.subscriptions.update(id, { nextCheckAt: core.clock() + intervalOf(core, subscription) });
  const mayReadLess = !whole && !isWholeListingDue(subscription, core.clock());
  for (const limit of mayReadLess && listsNewestFirst(url) ? LIMITS : []) {
    const outcome = await new Lister(core, lookUp, subscription, { limit }).list();
    if (outcome.kind !== 'entries' || (await reachesKnownEntries(core, id, outcome)))
      return applyListing(core, id, outcome, { isWhole: false });
  }
  const feedVersion = mayReadLess ? core.subscriptions.feedVersionOf(id) : undefined;
  return applyListing(core, id, await new Lister(core, lookUp, subscription, { feedVersion }).list(), {
    isWhole: true,
  });
}

/** Stores what a check found. Throws the failure of one that found nothing, after recording it. */
export async function applyListing(
  core: Core,
  id: number,
  outcome: Outcome,
  { isWhole }: { isWhole: boolean },
): Promise<Checked> {
  try {
    const listing = expectResult(outcome, 'entries');
    return await writeSteps(core, id, takeListing(core, id, listing, isWhole && !listing.isUnchanged));
  } catch (error) {
    const subscription = core.subscriptions.get(id);
    // A check that was interrupted is due again at the next start.
    if (outcome.kind === 'interrupted') core.subscriptions.update(id, { nextCheckAt: core.clock() });
    else if (subscription && error instanceof UserError) recordFailure(core, subscription, error.message);
    throw error;
  } finally {
    core.changes.notifyAll();
  }
}

async function reachesKnownEntries(core: Core, id: number, { entries }: ResultOf<'entries'>): Promise<boolean> {
  const isKnown = await readKnownEntries(core, id);
  return splitIntoLists(entries).every((list) => {
    const end = list.slice(list.length < 2 * KNOWN_AT_END ? -1 : -KNOWN_AT_END);
    return end.every(isKnown);
  });
}

function* takeListing(core: Core, id: number, listing: ResultOf<'entries'>, isWhole: boolean): Steps<Checked> {
  const before = requireSubscription(core, id);
  const now = core.clock();
  const signedLinks = listing.isUnchanged ? undefined : yield* storeListing(core, before, listing, isWhole);
  core.subscriptions.entries.countCheck(id);
  core.subscriptions.update(id, {
    title: listing.title || before.title,
    checkedAt: now,
    listedAt: isWhole ? now : before.listedAt,
    nextCheckAt: now + waitAfterSuccess(core, before),
    failures: 0,
    error: null,
  });
  const empty = listing.entries.length === 0 && !listing.isUnchanged ? ['It lists no media at the moment.'] : [];
  const checked = yield* reviewInSteps(core, id, { retryFailed: true, signedLinks });
  return { ...checked, warnings: [...empty, ...listing.warnings] };
}

function* storeListing(
  core: Core,
  subscription: Subscription,
  listing: ResultOf<'entries'>,
  isWhole: boolean,
): Steps<SignedLinks> {
  const { id, url } = subscription;
  // If a crash leaves the listing half stored, the next check must not stop at the entries that it knows.
  core.subscriptions.update(id, { listedAt: null });
  const signedLinks = yield* recordListing(
    core,
    subscription,
    yield* identifyInSteps(core, url, listing.entries),
    isWhole,
  );
  core.subscriptions.setFeedVersion(id, listing.feedVersion);
  return signedLinks;
}

function recordFailure(core: Core, subscription: Subscription, error: string): void {
  const failures = subscription.failures + 1;
  const nextCheckAt = core.clock() + waitAfterFailure(core, { ...subscription, failures });
  core.subscriptions.update(subscription.id, { failures, error, nextCheckAt });
  if (failures === REPORT_AFTER_FAILURES)
    core.notices.add({
      type: 'subscription-failing',
      subscriptionId: subscription.id,
      title: subscriptionTitle(subscription),
      error,
    });
}
