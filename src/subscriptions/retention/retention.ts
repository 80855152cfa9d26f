import type { Core } from '../../core.ts';
import type { ItemTotal } from '../../library/item-files.ts';
import { whyDiskIsAway } from '../../library/library-disk.ts';
import { mapInSteps, runSteps } from '../../utils/async/steps.ts';
import { type LimitWait, type Subscription, subscriptionTitle } from '../subscription.ts';
import { applyLimits, isAwaited, RETENTION_DUE, waitsForYes } from './apply.ts';
import { hasLimit } from './limits.ts';
import { type ExpiredItem, RetentionPlan } from './plan.ts';
import { checkedTime, waitingSubject } from './waits.ts';

const RETRY_FAULT_SECONDS = 3600;

/** A look at a subscription's files that left some items beyond its limits. */
interface Look {
  /** The items that the database then showed as expired, with those that are kept instead. */
  fingerprint: string;
  at: number;
  mayPass: boolean;
}

/** Applies all limits. It looks at a subscription's files only when the database shows something new to delete. */
export class Retention {
  private readonly looks = new Map<number, Look>();

  constructor(private readonly core: Core) {}

  /** Returns what was moved to the trash. */
  async pass(signal?: AbortSignal): Promise<ItemTotal> {
    const { core } = this;
    const total: ItemTotal = { count: 0, bytes: 0 };
    const now = checkedTime(core);
    if (whyDiskIsAway(core)) {
      this.looks.clear();
      return total;
    }
    const plan = new RetentionPlan(core, { now });
    const waiting: WaitingLimit[] = [];
    for (const subscription of core.subscriptions.all()) {
      const { id, choices, limitWait } = subscription;
      const expired = hasLimit(choices) ? await plan.expiredItemsOf(id) : [];
      if (limitWait) waiting.push({ id, cause: limitWait, count: expired.length });
      else {
        const { count, bytes } = await this.apply(subscription, expired, now, signal);
        total.count += count;
        total.bytes += bytes;
      }
    }
    reportWaiting(core, waiting);
    return total;
  }

  private async apply(
    subscription: Subscription,
    expired: ExpiredItem[],
    now: number,
    signal?: AbortSignal,
  ): Promise<ItemTotal> {
    const { core } = this;
    const { id } = subscription;
    const agreed = await filterInSteps(expired, (one) => !waitsForYes(core, one));
    const ready = await filterInSteps(agreed, (one) => !isAwaited(core, one, now));
    if (ready.length < agreed.length) core.state.set(RETENTION_DUE, true);
    if (expired.length === 0) reportProblem(core, subscription, undefined);
    if (ready.length === 0) this.looks.delete(id);
    if (ready.length === 0 || !this.isWorthALook(id, ready, now)) return { count: 0, bytes: 0 };

    const applied = await applyLimits(core, id, now, signal);
    const left = await filterInSteps(ready, ({ item }) => core.items.areAllThere([item.id]));
    this.looks.set(id, { fingerprint: fingerprintOf(left), at: now, mayPass: applied.mayPass });
    reportProblem(core, subscription, applied.problem);
    return applied;
  }

  private isWorthALook(id: number, expired: ExpiredItem[], now: number): boolean {
    const last = this.looks.get(id);
    if (last?.fingerprint !== fingerprintOf(expired)) return true;
    return last.mayPass && Math.abs(now - last.at) >= RETRY_FAULT_SECONDS;
  }
}

async function filterInSteps(expired: ExpiredItem[], test: (one: ExpiredItem) => boolean): Promise<ExpiredItem[]> {
  const passes = await runSteps(mapInSteps(expired, test));
  return expired.filter((_, index) => passes[index]);
}

const fingerprintOf = (expired: ExpiredItem[]): string =>
  `${expired.map(({ item }) => item.id)} ${expired.at(-1)?.successors}`;

interface WaitingLimit {
  id: number;
  cause: LimitWait['cause'];
  count: number;
}

/** The admins are told once for all subscriptions, and only when there is something that would be deleted. */
function reportWaiting({ notices }: Core, waiting: WaitingLimit[]): void {
  for (const cause of ['restore', 'clock', 'backlog'] as const) {
    const subject = waitingSubject(cause);
    const ofCause = waiting.filter((one) => one.cause === cause);
    const limits = ofCause.filter(({ count }) => count > 0).map(({ id, count }) => ({ subscriptionId: id, count }));
    if (ofCause.length === 0) notices.resolve(subject);
    else if (limits.length > 0) notices.addOnce(subject, { type: 'retention-waits', cause, limits });
  }
}

function reportProblem({ notices }: Core, subscription: Subscription, reason: string | undefined): void {
  const subscriptionId = subscription.id;
  const subject = `retention ${subscriptionId}`;
  const title = subscriptionTitle(subscription);
  if (reason === undefined) notices.resolve(subject);
  else notices.addOnce(subject, { type: 'retention-blocked', subscriptionId, title, reason });
}
