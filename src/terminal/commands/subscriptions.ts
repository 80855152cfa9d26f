import { parseId } from '../../actions/arguments.ts';
import { tellMediaServers } from '../../actions/library/announcements.ts';
import { applyRetention, previewPrune, pruneSubscription } from '../../actions/library/retention.ts';
import { exportSubscriptions, importSubscriptions } from '../../actions/subscription-lists.ts';
import {
  checkSubscription,
  type Deletions,
  editSubscription,
  getSubscription,
  listSkipped,
  listSubscriptions,
  previewDeletions,
  removeSubscription,
  setSubscriptionPaused,
  subscribe,
} from '../../actions/subscriptions.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { readList } from '../../links/list.ts';
import { modeFromWords } from '../../links/mode.ts';
import { subscriptionTitle } from '../../subscriptions/subscription.ts';
import { UserError } from '../../utils/errors.ts';
import { describePruned, describeRetentionPreview, pruneQuestion } from '../../views/library/retention.ts';
import {
  checkedJson,
  describeChecked,
  describeEdited,
  describeImported,
  describePaused,
  describeRemoved,
  describeSubscribed,
  describeSubscription,
  importedJson,
  nameOfSkipped,
  nothingSkipped,
  subscriptionJson,
  whySkipped,
} from '../../views/subscriptions.ts';
import { withLookUp } from '../foreground.ts';
import { oneLink, readBytes } from '../inputs.ts';
import { warnWithoutService } from '../no-service.ts';
import { openConfiguredCore } from '../open-core.ts';
import { changesOf, type OptionFlags, untangleAudio } from '../options/read.ts';
import { confirm, type JsonFlag, show, warn } from '../output.ts';

type Flags = OptionFlags & JsonFlag & { yes?: boolean };
type Action = (core: CoreHandle, argument: string, flags: Flags, words: string[]) => void | Promise<void>;

const ACTIONS = {
  list: (core, _, flags) => showAll(core, flags),
  edit: (core, id, flags, words) => edit(core, parseId(id), flags, words),
  skipped: (core, id, flags) => showSkipped(core, parseId(id), flags),
  pause: (core, id, flags) => setPaused(core, parseId(id), true, flags),
  resume: (core, id, flags) => setPaused(core, parseId(id), false, flags),
  check: (core, id, flags) => check(core, parseId(id), false, flags),
  backlog: (core, id, flags) => check(core, parseId(id), true, flags),
  prune: (core, id, flags) => prune(core, parseId(id), flags),
  remove: (core, id, flags) => remove(core, parseId(id), flags),
  import: importFile,
  export: (core, _, flags) => showOpml(core, flags),
} satisfies Record<string, Action>;

export type Verb = keyof typeof ACTIONS;

export async function subscribeTo(given: string[], givenFlags: Flags): Promise<void> {
  const [flags, all] = untangleAudio(givenFlags, given);
  // A word such as match:example.com looks like a link too, so a link without its scheme must come first.
  const link = all.find((argument) => /^https?:\/\//i.test(argument)) ?? all[0];
  const url = oneLink(link);
  const { mode = {}, ...choices } = changesOf(flags, all.toSpliced(all.indexOf(link ?? ''), 1));
  const core = openConfiguredCore();
  try {
    const checked = await withLookUp(core, (lookUp) => subscribe(core, lookUp, { url, mode, choices }));
    show(flags, checkedJson(checked), describeSubscribed(checked));
  } finally {
    // It is stored also when its first check fails for a reason that may pass.
    if (listSubscriptions(core).some((stored) => stored.url === url)) warnWithoutService(core);
  }
}

export async function subscriptions(verb: Verb, args: string[], givenFlags: Flags): Promise<void> {
  const action: Action = ACTIONS[verb];
  const [flags, [given = '', ...words]] = untangleAudio(givenFlags, args);
  const hasOptions = Object.keys(changesOf(flags, words)).length > 0;
  if (hasOptions && verb !== 'edit' && verb !== 'import')
    throw new UserError(`Options are for edit and import, not for ${verb}.`);
  if (verb === 'export' && given) throw new UserError('The export goes to standard output. Redirect it to a file.');
  await action(openConfiguredCore(), given, flags, words);
}

function showAll(core: CoreHandle, flags: JsonFlag): void {
  const all = listSubscriptions(core);
  const lines = all.map(
    (one) => `${one.id}. ${subscriptionTitle(one)}\n   ${one.url}\n   ${describeSubscription(one, core.clock())}`,
  );
  show(flags, all.map(subscriptionJson), lines.join('\n') || 'There are no subscriptions.');
}

async function edit(core: CoreHandle, id: number, flags: Flags, words: string[]): Promise<void> {
  const changes = changesOf(flags, words, modeFromWords(getSubscription(core, id).mode));
  if (Object.keys(changes).length === 0)
    throw new UserError('Give an option to change, such as --no-shorts. autodl subscriptions edit --help lists them.');
  const deletions = await previewDeletions(core, id, changes);
  if (deletions) await confirmDeletions(deletions, flags.yes);
  const edited = await editSubscription(core, id, changes, deletions);
  if (deletions?.count) {
    await applyRetention(core);
    warn(...(await tellMediaServers(core)));
  }
  show(flags, checkedJson(edited), describeEdited(edited));
}

async function confirmDeletions(deletions: Deletions, yes: boolean | undefined): Promise<void> {
  const preview = describeRetentionPreview(deletions);
  if (yes || deletions.count === 0) warn(preview);
  else await confirm(`${preview} Set it?`, yes);
}

async function prune(core: CoreHandle, id: number, flags: Flags): Promise<void> {
  const total = await previewPrune(core, id);
  if (total.count > 0) await confirm(pruneQuestion(id, total), flags.yes);
  const pruned = await pruneSubscription(core, id);
  show(flags, { id, ...pruned }, describePruned(id, pruned));
  warn(...(await tellMediaServers(core)));
}

async function showSkipped(core: CoreHandle, id: number, flags: JsonFlag): Promise<void> {
  const skipped = await listSkipped(core, id);
  const lines = skipped.map((entry) => `${nameOfSkipped(entry)}\n   ${entry.url}\n   ${whySkipped(entry)}`);
  show(flags, skipped, lines.join('\n') || nothingSkipped(id));
}

function setPaused(core: CoreHandle, id: number, paused: boolean, flags: JsonFlag): void {
  show(flags, { id }, describePaused(setSubscriptionPaused(core, id, paused)));
}

async function check(core: CoreHandle, id: number, backlog: boolean, flags: JsonFlag): Promise<void> {
  const checked = await withLookUp(core, (lookUp) => checkSubscription(core, lookUp, id, { backlog }));
  show(flags, checkedJson(checked), describeChecked(checked));
  if (checked.queued > 0) warnWithoutService(core);
}

async function remove(core: CoreHandle, id: number, flags: JsonFlag): Promise<void> {
  show(flags, { id }, describeRemoved(await removeSubscription(core, id)));
}

async function importFile(core: CoreHandle, file: string, flags: Flags, words: string[]): Promise<void> {
  if (file === '') throw new UserError('Give a file to import, or - for standard input.');
  const { mode, ...choices } = changesOf(flags, words);
  const { name, bytes } = await readBytes(file);
  const set = await readList(bytes, { name });
  if (set.links.length + set.invalidCount === 0) throw new UserError(`${name} holds no link.`);
  const imported = importSubscriptions(core, set, { mode, choices });
  show(flags, importedJson(imported), ...describeImported(imported));
  if (imported.added > 0) warnWithoutService(core);
}

function showOpml(core: CoreHandle, flags: JsonFlag): void {
  const opml = exportSubscriptions(core);
  show(flags, { opml }, opml.trimEnd());
}
