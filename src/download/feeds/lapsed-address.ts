import type { Attempt } from '../../attempt/attempt.ts';
import type { FailureClass } from '../../attempt/failure-classes.ts';
import { type FeedItem, matchInSteps } from '../../attempt/feed-item.ts';
import type { Entry, Failure, Outcome } from '../../attempt/outcome.ts';
import { identify } from '../../links/identity.ts';
import { runSteps } from '../../utils/async/steps.ts';
import { LAPSED_ADDRESS } from '../ytdlp/failure-rules.ts';

// An address that has lapsed is refused, or leads to a page with no video.
const REFUSALS: FailureClass[] = ['auth_required', 'unavailable', 'unsupported', 'no_format'];

/** Runs an attempt. If it is for a feed's item and is refused, runs it once more with the address that the feed has now. */
export async function withCurrentAddress(
  attempt: Attempt,
  run: (attempt: Attempt) => Promise<Outcome>,
): Promise<Outcome> {
  const outcome = await run(attempt);
  const { feedItem, feedUrl, fields } = attempt.position;
  if (!feedItem || !feedUrl || outcome.kind !== 'failed' || !isRefusal(outcome.failure)) return outcome;

  const { key, turn, options } = attempt;
  const { site } = identify(feedUrl);
  const listing = await run({ key, turn, options, job: 'list', url: feedUrl, site, mode: {}, position: {} });
  if (listing.kind === 'interrupted') return listing;
  const current = listing.kind === 'entries' ? await findEntry(listing.entries, feedItem) : undefined;
  if (!current || current.url === attempt.url) return outcome;

  const url = current.position.fields?.url ?? current.url;
  return run({ ...attempt, url: current.url, position: { ...attempt.position, fields: { ...fields, url } } });
}

const isRefusal = (failure: Failure): boolean =>
  REFUSALS.includes(failure.class) || LAPSED_ADDRESS.test(failure.message);

async function findEntry(entries: Entry[], wanted: FeedItem): Promise<Entry | undefined> {
  const listed = entries.flatMap(({ position }) => position.feedItem ?? []);
  const [match] = (await runSteps(matchInSteps([wanted], listed))).keys();
  return match && entries.find(({ position }) => position.feedItem === match);
}
