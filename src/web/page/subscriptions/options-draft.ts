import {
  DEFAULT_OPTIONS,
  SUBSCRIPTION_OPTIONS,
  type SubscriptionOptions,
  wantsBacklog,
} from '../../../subscriptions/options/table.ts';
import { messageOf } from '../../../utils/errors.ts';
import type { Subscription, SubscriptionEdit } from '../../api/types.ts';
import { draftOfMode, type ModeDraft, wordsOfDraft } from '../mode/mode-draft.ts';

type Name = keyof SubscriptionOptions;

/** A subscription's options as their form holds them: each as text, which is empty when it is not set. */
export type OptionsDraft = Record<Name, string> & { mode: ModeDraft };

/** Without options, it is the form of a new subscription. */
export function draftOfOptions({ mode = {}, ...given }: Partial<Subscription['choices']> = {}): OptionsDraft {
  const options = { ...DEFAULT_OPTIONS, ...given };
  const shown = { ...options, backlog: wantsBacklog(options) };
  const texts = SUBSCRIPTION_OPTIONS.map(({ name, type }) => [name, type.print(shown[name])]);
  return { ...Object.fromEntries(texts), mode: draftOfMode(mode) };
}

/** Why each field that cannot be read is wrong. */
export function problemsOf(draft: OptionsDraft): Partial<Record<Name, string>> {
  const problems: Partial<Record<Name, string>> = {};
  for (const option of SUBSCRIPTION_OPTIONS) {
    try {
      readField(draft, option);
    } catch (error) {
      problems[option.name] = messageOf(error);
    }
  }
  return problems;
}

/** Only what differs, so that saving does not undo what was changed in chat meanwhile. */
export function editBetween(before: OptionsDraft, after: OptionsDraft): SubscriptionEdit {
  const [old, wanted] = [read(before), read(after)];
  const names = Object.keys(wanted) as (keyof SubscriptionEdit)[];
  const changed = names.filter((name) => JSON.stringify(old[name]) !== JSON.stringify(wanted[name]));
  // A subscription may want a part of the backlog by `since` or `latest` alone, and still wants it when they are removed.
  if (changed.includes('since') || changed.includes('latest')) changed.push('backlog');
  return Object.fromEntries(changed.map((name) => [name, wanted[name]]));
}

function read(draft: OptionsDraft): SubscriptionEdit {
  const values = SUBSCRIPTION_OPTIONS.map((option) => [option.name, readField(draft, option)]);
  return { mode: wordsOfDraft(draft.mode), ...Object.fromEntries(values) };
}

function readField(draft: OptionsDraft, { name, word, type, group }: (typeof SUBSCRIPTION_OPTIONS)[number]): unknown {
  const isHidden = group === 'backlog' && !draft.backlog;
  return type.parse(isHidden ? '' : draft[name].trim(), word);
}
