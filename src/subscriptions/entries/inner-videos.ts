import type { Core } from '../../core.ts';
import type { Steps } from '../../utils/async/steps.ts';
import type { SubscriptionOptions } from '../options/options.ts';
import type { SeenEntry } from './entry.ts';
import { type Judged, judgeEntries } from './judge.ts';

// An entry may turn out to be a post or a playlist. It is done then, and is never listed again, since that would bring
// back videos that have been deleted. Each video inside it is followed, and retried, by itself.

/** The verdicts on a subscription's entries, and after them those on the unfinished videos inside its entries. */
export function* judgeStored(
  { subscriptions }: Core,
  id: number,
  choices: SubscriptionOptions,
  now: number,
): Steps<Judged[]> {
  const entries = yield* subscriptions.entries.all(id);
  const inner = yield* subscriptions.entries.unfinishedInner(id);
  const judged = yield* judgeEntries(entries, choices, now);
  return inner.length > 0 ? [...judged, ...(yield* judgeInner(inner, entries, choices, now))] : judged;
}

/** A video has its entry's place, so it is left out when that entry would be left out now. */
function* judgeInner(
  inner: SeenEntry[],
  entries: SeenEntry[],
  choices: SubscriptionOptions,
  now: number,
): Steps<Judged[]> {
  const parentIds = new Set(inner.map(({ parentId }) => parentId));
  const asIfOpen = entries.map((entry): SeenEntry => (parentIds.has(entry.id) ? { ...entry, state: 'open' } : entry));
  const undelayed = { ...choices, delay: null };
  const parents = new Map((yield* judgeEntries(asIfOpen, undelayed, now)).map((one) => [one.entry.id, one]));
  const parentOf = ({ parentId }: SeenEntry): Judged | undefined => parents.get(parentId ?? 0);

  const videos = inner.map((video) => ({ ...video, isListed: parentOf(video)?.entry.isListed ?? false }));
  const judged = yield* judgeEntries(videos, { ...undelayed, backlog: true, latest: null, keep: null }, now);
  return judged.map(({ entry, verdict }) => {
    const ofParent = parentOf(entry)?.verdict;
    const isLeftOut = ofParent && ofParent.kind !== 'wanted' && entry.state !== 'recovered';
    return { entry, verdict: isLeftOut ? ofParent : verdict };
  });
}
