import { type Core, coreOf } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import { identify } from '../links/identity.ts';
import type { LinkSet } from '../links/list.ts';
import type { Mode } from '../links/mode.ts';
import type { Invalid } from '../links/validate.ts';
import { intervalOf } from '../subscriptions/checks/schedule.ts';
import { toOpml } from '../subscriptions/opml.ts';
import { subscriptionMode } from '../subscriptions/options/mode.ts';
import { applyChanges, DEFAULT_OPTIONS, type SubscriptionOptions } from '../subscriptions/options/options.ts';
import { UserError } from '../utils/errors.ts';
import { formatCount, shorten } from '../utils/format.ts';
import { refuseUnworkableRetention } from './library/retention.ts';

export const MAX_IMPORTED = 5000;
const FIRST_CHECK_GAP_SECONDS = 10;
const MAX_TITLE_LENGTH = 300;

export interface ImportOptions {
  mode?: Mode;
  choices?: Partial<SubscriptionOptions>;
  /** Runs for each new subscription, in the transaction that stores them. */
  onStored?(id: number): void;
}

export interface Imported {
  added: number;
  /** Links that are followed already, in any mode. */
  duplicates: number;
  invalid: number;
  firstInvalid: Invalid[];
  /** The seconds over which the first checks are spread. */
  spread: number;
}

/** Follows every link of a list, as `readList` gives it. The running service makes the first checks, one after another. */
export function importSubscriptions(handle: CoreHandle, set: LinkSet, options: ImportOptions = {}): Imported {
  const core = coreOf(handle);
  refuseTooMany(set);
  const mode = subscriptionMode(options.mode ?? {});
  const choices = applyChanges(DEFAULT_OPTIONS, options.choices ?? {});
  refuseUnworkableRetention(core, choices);
  const imported = core.db.durably((): Imported => {
    const fresh = notYetFollowed(core, set);
    const gap = Math.min(FIRST_CHECK_GAP_SECONDS, intervalOf(core, { choices }) / Math.max(fresh.length, 1));
    const createdAt = core.clock();
    for (const [index, link] of fresh.entries()) {
      const id = core.subscriptions.add({ ...link, mode, choices, createdAt, nextCheckAt: createdAt + index * gap });
      options.onStored?.(id);
    }
    return {
      added: fresh.length,
      duplicates: set.links.length - fresh.length,
      invalid: set.invalidCount,
      firstInvalid: set.invalid,
      spread: gap * Math.max(fresh.length - 1, 0),
    };
  });
  core.changes.notifyAll();
  return imported;
}

export function refuseTooMany({ links }: LinkSet): void {
  if (links.length <= MAX_IMPORTED) return;
  throw new UserError(
    `That is ${formatCount(links.length)} links, and one import can have ${formatCount(MAX_IMPORTED)}. Split the file.`,
  );
}

/** Every subscription, as OPML. */
export const exportSubscriptions = (handle: CoreHandle): string => toOpml(coreOf(handle).subscriptions.all());

function notYetFollowed(core: Core, { links }: LinkSet): { url: string; hash: string; title: string | null }[] {
  const followed = new Set(core.subscriptions.all().map(({ url }) => identify(url).hash));
  return links.flatMap(({ url, title }) => {
    const { hash } = identify(url);
    if (followed.has(hash)) return [];
    followed.add(hash);
    return { url, hash, title: title ? shorten(title, MAX_TITLE_LENGTH) : null };
  });
}
