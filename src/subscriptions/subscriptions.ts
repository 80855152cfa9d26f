import { isPermanent } from '../attempt/failure-classes.ts';
import type { Entry, Outcome, ResultOf } from '../attempt/outcome.ts';
import type { Core } from '../core.ts';
import { identify } from '../links/identity.ts';
import { toLinkSet } from '../links/list.ts';
import { type Mode, modeFromWords, modeWords } from '../links/mode.ts';
import { NAME_IS_FOR_ONE_LINK } from '../links/placement.ts';
import { enqueueSet } from '../queue/intake/enqueue.ts';
import type { Origin } from '../queue/tasks/batch-store.ts';
import { PRIORITY } from '../queue/tasks/task.ts';
import { backoffSeconds } from '../utils/backoff.ts';
import { messageOf, UserError } from '../utils/errors.ts';
import { formatAgo, formatCount, formatSpan, oneLine, plural } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';
import { expectResult } from '../views/tasks.ts';
import { type Subscription, SubscriptionStore } from './store.ts';

const REPORT_AFTER_FAILURES = 3;
const MAX_BACKOFF_SECONDS = 86_400;

export interface Checked {
  subscription: Subscription;
  /** How many items were queued, and how many older ones have not been. */
  queued: number;
  backlog: number;
}

/** Follows channels, playlists and feeds. Each check lists the whole collection, so new items are found at either end. */
export class Subscriptions {
  readonly store: SubscriptionStore;

  constructor(
    private readonly core: Core,
    private readonly list: (url: string) => Promise<Outcome>,
  ) {
    this.store = new SubscriptionStore(core.db);
  }

  /** Stores it and takes note of what is there now. A link that can never be followed is not kept. */
  async subscribe(url: string, mode: Mode, origin?: Origin, backlog = false): Promise<Checked> {
    if (mode.name !== undefined) throw new UserError(NAME_IS_FOR_ONE_LINK);
    const { hash } = identify(url);
    const words = modeWords({ ...mode, playlist: false });
    const existing = this.store.find(hash, words);
    if (existing) throw new UserError(`That is subscription ${existing.id} already.`, 1);
    const id = this.store.add(url, hash, words, origin, this.core.clock() + this.interval);
    if (backlog) this.store.save({ ...this.require(id), wantsBacklog: 1 });
    const outcome = await this.list(url);
    if (outcome.kind === 'failed' && isPermanent(outcome.failure)) this.store.remove(id);
    try {
      return this.absorb(id, outcome);
    } catch (error) {
      if (!this.store.get(id)) throw error;
      throw new UserError(
        `Subscription ${id} is stored, but its first check failed and will be repeated. ${messageOf(error)}`,
        1,
      );
    }
  }

  async check(id: number, backlog = false): Promise<Checked> {
    const subscription = this.require(id);
    this.store.save({
      ...subscription,
      wantsBacklog: Number(backlog) || subscription.wantsBacklog,
      nextCheckAt: this.core.clock() + this.interval,
    });
    return this.absorb(id, await this.list(subscription.url));
  }

  setPaused(id: number, paused: boolean): string {
    this.store.save({ ...this.require(id), paused: Number(paused) });
    this.core.changes.notifyAll();
    return `Subscription ${id} is ${paused ? 'paused' : 'active'}.`;
  }

  remove(id: number): string {
    this.store.remove(this.require(id).id);
    return `Removed subscription ${id}. Its files and tasks stay.`;
  }

  private get interval(): number {
    return this.core.config.SUBSCRIPTION_INTERVAL_MIN * 60;
  }

  private require(id: number): Subscription {
    const subscription = this.store.get(id);
    if (!subscription) throw new UserError(`There is no subscription ${id}.`, 1);
    return subscription;
  }

  private absorb(id: number, outcome: Outcome): Checked {
    try {
      const listing = expectResult(outcome, 'entries');
      return this.core.db.durably(() => this.takeNew(this.require(id), listing));
    } catch (error) {
      const subscription = this.store.get(id);
      if (subscription && error instanceof UserError && outcome.kind !== 'interrupted')
        this.noteFailure(subscription, error.message);
      throw error;
    } finally {
      this.core.changes.notifyAll();
    }
  }

  private takeNew(before: Subscription, { title, entries }: ResultOf<'entries'>): Checked {
    const { core, store } = this;
    const seen = store.items(before.id);
    const items = new Map(entries.map((entry) => [keyOf(entry), entry]));
    const isWanted = (key: string): boolean =>
      before.wantsBacklog ? !seen.get(key) : before.checkedAt !== null && !seen.has(key);
    const wanted = [...items.keys()].filter(isWanted);
    // New items beyond the cap stay unseen, and so come with the next check.
    const taken = wanted.slice(0, core.config.MAX_PLAYLIST_VIDEOS);
    if (before.checkedAt === null) store.remember(before.id, [...items.keys()], false);
    store.remember(before.id, taken, true);
    for (const key of taken) seen.set(key, true);

    // The jitter spreads out subscriptions that were made together.
    const nextCheckAt = core.clock() + this.interval * (0.9 + Math.random() / 5);
    const subscription = {
      ...before,
      title: title || before.title,
      wantsBacklog: 0,
      checkedAt: core.clock(),
      nextCheckAt,
      failures: 0,
      error: null,
    };
    store.save(subscription);
    const queued =
      taken.length > 0
        ? this.enqueue(
            subscription,
            taken.flatMap((key) => items.get(key) ?? []),
          )
        : 0;
    return { subscription, queued, backlog: [...items.keys()].filter((key) => !seen.get(key)).length };
  }

  private enqueue(subscription: Subscription, links: Entry[]): number {
    const { core } = this;
    const { chatId, threadId } = subscription;
    const origin = chatId === null ? undefined : { chatId, threadId };
    const batches = origin && [{ id: core.batches.create(origin, `New in ${titleOf(subscription)}`), chatId }];
    const claims = origin && core.config.SEND_FILES === 'always' ? [{ ...origin, inherited: true }] : [];
    const order = { mode: modeFromWords(subscription.mode), priority: PRIORITY.list, batches, claims };
    const { queued } = enqueueSet(core, toLinkSet(links), order);
    if (queued === 0) for (const { id } of batches ?? []) core.batches.remove(id);
    return queued;
  }

  private noteFailure(subscription: Subscription, error: string): void {
    const failures = subscription.failures + 1;
    // Until a first check has worked, whatever appears would pass for old, so that one is repeated soon.
    const first = subscription.checkedAt === null ? Math.min(this.interval, 60) : this.interval;
    this.store.save({
      ...subscription,
      failures,
      error,
      nextCheckAt:
        this.core.clock() +
        backoffSeconds(subscription.failures, { first, max: Math.max(MAX_BACKOFF_SECONDS, this.interval) }),
    });
    if (failures !== REPORT_AFTER_FAILURES) return;
    const text = `⚠️ Subscription ${subscription.id} (${titleOf(subscription)}) keeps failing, and is checked less often until it works. ${error}`;
    this.core.notices.tell(text, subscription.chatId === null ? undefined : [subscription.chatId]);
  }
}

/** A feed's own id for an item outlasts a changed or newly signed address. */
function keyOf({ url, entryKey, guid }: Entry): string {
  const { videoId, hash } = identify(url);
  return guid ?? `${videoId ?? hash} ${entryKey ?? ''}`;
}

export const titleOf = ({ title, url }: Subscription): string => oneLine(title ?? hidePasswords(url));

export function describeSubscription(subscription: Subscription, now: number): string {
  const { paused, mode, checkedAt, nextCheckAt, error } = subscription;
  return [
    mode,
    `checked ${formatAgo(checkedAt, now)}`,
    paused ? 'paused' : `next in ${formatSpan(nextCheckAt - now)}`,
    error,
  ]
    .filter(Boolean)
    .join(' · ');
}

export const describeSubscribed = ({ subscription, queued, backlog }: Checked): string =>
  `Subscribed to ${titleOf(subscription)} as subscription ${subscription.id}. New items will be downloaded${queued ? `; ${formatCount(queued)} older ones are queued` : ''}.${olderItems(backlog)}`;

export const describeChecked = ({ subscription, queued, backlog }: Checked): string =>
  `${titleOf(subscription)}: ${queued ? `${plural(queued, 'item')} queued` : 'nothing new'}.${olderItems(backlog)}`;

const olderItems = (backlog: number): string => (backlog > 0 ? ` The backlog has ${plural(backlog, 'item')}.` : '');
