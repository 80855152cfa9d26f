import type { LookUp } from '../attempt/executor.ts';
import { isPermanent } from '../attempt/failure-classes.ts';
import type { Failure } from '../attempt/outcome.ts';
import { type Core, coreOf } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import { identify } from '../links/identity.ts';
import type { Mode } from '../links/mode.ts';
import { applyListing, runCheck } from '../subscriptions/checks/check.ts';
import { Lister } from '../subscriptions/checks/lister.ts';
import { intervalOf } from '../subscriptions/checks/schedule.ts';
import { judgeStored } from '../subscriptions/entries/inner-videos.ts';
import { reviewInSteps, withdrawUnwanted } from '../subscriptions/entries/review.ts';
import { subscriptionMode } from '../subscriptions/options/mode.ts';
import {
  applyChanges,
  type Changes,
  DEFAULT_OPTIONS,
  type SubscriptionOptions,
} from '../subscriptions/options/options.ts';
import { removeInSteps } from '../subscriptions/removal.ts';
import { requireSubscription, writeSteps } from '../subscriptions/require-subscription.ts';
import { hasLimit } from '../subscriptions/retention/limits.ts';
import { previewChange } from '../subscriptions/retention/preview.ts';
import type { Checked, Subscription } from '../subscriptions/subscription.ts';
import { mapInSteps, runSteps, type Steps } from '../utils/async/steps.ts';
import { messageOf, UserError } from '../utils/errors.ts';
import { plural } from '../utils/format.ts';
import { agreeToLimits, type ItemTotal, refuseUnworkableRetention, requireSharedDisk } from './library/retention.ts';

export const getSubscription = (handle: CoreHandle, id: number): Subscription =>
  requireSubscription(coreOf(handle), id);

export interface NewSubscription {
  url: string;
  mode: Mode;
  choices?: Partial<SubscriptionOptions>;
  /** Runs in the transaction that stores it, before the first check. */
  onStored?(id: number): void;
}

/** An entry that the subscription has seen and has not downloaded. */
export interface SkippedEntry {
  url: string;
  title: string | null;
  status: 'skipped' | 'failed';
  reason: string;
  /** For a failed one: later checks will try it again. */
  willRetry: boolean;
}

export type Deletions = ItemTotal & { setsLimit: boolean };

export const listSubscriptions = (handle: CoreHandle): Subscription[] => coreOf(handle).subscriptions.all();

/** Stores it and takes note of what is there now. A link that can never be followed is not kept. */
export async function subscribe(handle: CoreHandle, lookUp: LookUp, wanted: NewSubscription): Promise<Checked> {
  const core = coreOf(handle);
  const { url } = wanted;
  const { hash } = identify(url);
  const mode = subscriptionMode(wanted.mode);
  const choices = applyChanges(DEFAULT_OPTIONS, wanted.choices ?? {});
  await requireSharedDisk(core, choices);
  const id = core.db.durably(() => {
    const existing = core.subscriptions.find(hash, mode);
    if (existing)
      throw new UserError(`That is subscription ${existing.id} already. Edit it to change its options.`, 'refused');
    const createdAt = core.clock();
    const nextCheckAt = createdAt + intervalOf(core, { choices });
    const added = core.subscriptions.add({ url, hash, mode, choices, title: null, createdAt, nextCheckAt });
    wanted.onStored?.(added);
    return added;
  });
  const outcome = await new Lister(core, lookUp, requireSubscription(core, id)).list();
  if (outcome.kind === 'failed' && isPermanent(outcome.failure)) core.subscriptions.remove(id);
  if (outcome.kind === 'failed' && hasNoMedia(outcome.failure))
    throw new UserError(`That link lists no media, so it cannot be followed. ${outcome.failure.message}`, 'refused');
  try {
    return await applyListing(core, id, outcome, { isWhole: true });
  } catch (error) {
    if (!core.subscriptions.get(id)) throw error;
    throw new UserError(
      `Subscription ${id} is stored, but its first check failed and will be repeated. ${messageOf(error)}`,
      'refused',
    );
  }
}

const hasNoMedia = (failure: Failure): boolean =>
  failure.class === 'no_format' || (failure.class === 'unsupported' && /Unsupported URL/.test(failure.message));

/** With `backlog`, it asks for the whole backlog from now on, and gives every failed or cancelled entry another chance. */
export async function checkSubscription(
  handle: CoreHandle,
  lookUp: LookUp,
  id: number,
  { backlog = false } = {},
): Promise<Checked> {
  const core = coreOf(handle);
  const warnings = backlog ? await askForBacklog(core, id) : [];
  const checked = await runCheck(core, lookUp, id, { whole: backlog });
  return { ...checked, warnings: [...warnings, ...checked.warnings] };
}

const WHOLE_BACKLOG = { backlog: true, since: null, latest: null };

/** No front asks before this, so a limit that would delete more because of it waits for a yes. Returns a warning then. */
async function askForBacklog(core: Core, id: number): Promise<string[]> {
  const before = requireSubscription(core, id);
  const change = { choices: { ...before.choices, ...WHOLE_BACKLOG }, setsLimit: false, reopens: true };
  const { count } = await previewChange(core, before, change);
  core.db.durably(() => {
    core.subscriptions.update(id, { choices: { ...requireSubscription(core, id).choices, ...WHOLE_BACKLOG } });
    core.subscriptions.entries.reopenUnfetched(id);
    if (count > 0) core.subscriptions.limits.beginWait(id, { cause: 'backlog', until: null });
  });
  return count > 0 ? [`That can displace ${plural(count, 'item')}, so its limit waits until you prune it.`] : [];
}

/** The subscription as an edit would leave it. Throws what `editSubscription` would throw, and changes nothing. */
export function previewEdit(core: Core, id: number, { mode: newMode, ...changes }: Changes): Subscription {
  const before = requireSubscription(core, id);
  const mode = newMode ? subscriptionMode(newMode) : before.mode;
  const twin = core.subscriptions.find(identify(before.url).hash, mode);
  if (twin && twin.id !== id)
    throw new UserError(`Subscription ${twin.id} follows that link in that mode already.`, 'refused');
  const choices = applyChanges(before.choices, changes);
  if (setsLimit(changes)) refuseUnworkableRetention(core, choices);
  return { ...before, mode, choices };
}

/**
 * What an edit would have retention delete, which a front asks about before it makes the edit. Undefined if it sets
 * no limit and deletes nothing more.
 */
export async function previewDeletions(
  handle: CoreHandle,
  id: number,
  changes: Changes,
): Promise<Deletions | undefined> {
  const core = coreOf(handle);
  const { choices } = previewEdit(core, id, changes);
  const change = { choices, setsLimit: setsLimit(changes) };
  if (change.setsLimit) await requireSharedDisk(core, choices);
  const total = await previewChange(core, requireSubscription(core, id), change);
  return change.setsLimit || total.count > 0 ? { ...total, setsLimit: change.setsLimit } : undefined;
}

const setsLimit = ({ keep, keepDays }: Changes): boolean => !!keep || !!keepDays;

/**
 * Changes its options, and queues at once what they now ask for, unless it is paused. Queued tasks keep their mode.
 * `agreed` is the preview that an admin has said yes to.
 */
export async function editSubscription(
  handle: CoreHandle,
  id: number,
  changes: Changes,
  agreed?: Deletions,
): Promise<Checked> {
  const core = coreOf(handle);
  const edited = await writeSteps(core, id, applyEdit(core, id, changes, agreed));
  core.changes.notifyAll();
  return edited;
}

function* applyEdit(core: Core, id: number, changes: Changes, agreed?: Deletions): Steps<Checked> {
  const after = previewEdit(core, id, changes);
  const { mode, choices, checkedAt, listedAt, paused } = after;
  const hasNewInterval = changes.every !== undefined && checkedAt !== null;
  const nextCheckAt = hasNewInterval ? checkedAt + intervalOf(core, after) : after.nextCheckAt;
  // The entries of an earlier release are only keys until they have been listed again.
  const needsListing = checkedAt !== null && listedAt === null;
  const now = core.clock();
  core.subscriptions.update(id, { mode, choices, reviewAt: now, nextCheckAt: needsListing ? now : nextCheckAt });
  // Whoever sets a limit is shown all that is beyond it, so their yes also ends a wait.
  if (agreed?.setsLimit && agreed.count > 0) agreeToLimits(core, id);
  if (!hasLimit(choices)) core.subscriptions.limits.endWait(id);
  yield* withdrawUnwanted(core, after);
  return yield* reviewInSteps(core, id, { onlyCount: paused });
}

/** What a filter has turned down, and what has failed, newest first and each with its reason. */
export const listSkipped = (handle: CoreHandle, id: number): Promise<SkippedEntry[]> =>
  runSteps(findSkipped(coreOf(handle), id), (step) => {
    requireSubscription(coreOf(handle), id);
    return step();
  });

function* findSkipped(core: Core, id: number): Steps<SkippedEntry[]> {
  const { entries } = core.subscriptions;
  const { choices } = requireSubscription(core, id);
  const judged = yield* judgeStored(core, id, choices, core.clock());
  const leftOut = judged.filter(({ verdict }) => verdict.kind === 'skipped' || verdict.kind === 'failed');
  return yield* mapInSteps(leftOut, ({ entry, verdict }) => ({
    url: entries.linkOf(entry.id).url,
    title: entry.facts.title ?? null,
    status: verdict.kind === 'skipped' ? 'skipped' : 'failed',
    reason: verdict.kind === 'skipped' ? verdict.reason : (entry.reason ?? ''),
    willRetry: verdict.kind === 'failed' && verdict.willRetry,
  }));
}

export function setSubscriptionPaused(handle: CoreHandle, id: number, paused: boolean): Subscription {
  const core = coreOf(handle);
  core.subscriptions.update(id, { paused });
  core.changes.notifyAll();
  return requireSubscription(core, id);
}

export async function removeSubscription(handle: CoreHandle, id: number): Promise<Subscription> {
  const core = coreOf(handle);
  const subscription = requireSubscription(core, id);
  await runSteps(removeInSteps(core, id), (step) => core.db.transaction(step));
  core.changes.notifyAll();
  return subscription;
}
