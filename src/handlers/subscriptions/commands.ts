import { Composer, type Context, InputFile } from 'grammy';
import { parseId } from '../../actions/arguments.ts';
import { exportSubscriptions } from '../../actions/subscription-lists.ts';
import {
  checkSubscription,
  listSkipped,
  listSubscriptions,
  setSubscriptionPaused,
  subscribe,
} from '../../actions/subscriptions.ts';
import type { Content } from '../../chat/messaging/text.ts';
import { withPreferences } from '../../chat/preferences.ts';
import { splitWords } from '../../links/quoting.ts';
import { readChanges } from '../../subscriptions/options/words.ts';
import { UserError } from '../../utils/errors.ts';
import { describeChecked, describePaused, describeSubscribed } from '../../views/subscriptions.ts';
import { textOf } from '../commands/command-text.ts';
import { inBackground, onButton, originOf, reply, required, rewrite, type Services, sendDocument } from '../context.ts';
import { linkArgument } from '../formats.ts';
import { editByWords, optionButtons } from './editing.ts';
import { pageOf, renderChecked, renderList, renderSkipped } from './messages.ts';
import { answerButtons, askToPrune, askToUnsubscribe } from './questions.ts';
import { isImportCommand, uploadButtons } from './uploads.ts';

const SUBSCRIBE_USAGE = '/subscribe <link> [720p, audio, no-shorts, latest:3, …]';
const USAGE =
  '/subscriptions edit 3 (or skipped, pause, resume, check, backlog, prune, remove), or /subscriptions export';
const HOW_TO_IMPORT = "Send me the file: OPML, Takeout's subscriptions.csv or NewPipe's export.";

/** /subscribe, /subscriptions, /unsubscribe and their buttons. */
export function subscriptionCommands(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();
  // A command that is the caption of a list goes to the inbox with its file.
  const commands = composer.drop(({ msg }) => !!msg?.document && isImportCommand(textOf(msg)));
  commands.command('subscribe', (ctx) => subscribeByWords(services, ctx, splitWords(ctx.match)));

  commands.command('subscriptions', async (ctx) => {
    const [verb = 'list', ...rest] = splitWords(ctx.match);
    const answer = await runCommand(services, ctx, verb.toLowerCase(), rest);
    if (answer) reply(services, ctx, answer);
  });

  commands.command('unsubscribe', (ctx) => {
    const id = ctx.match.trim();
    reply(services, ctx, id === '' ? renderList(core, 0) : askToUnsubscribe(core, parseId(id)));
  });

  onButton(composer, services, 'subscription', async (ctx, verb, id) => {
    if (verb === 'page') return void rewrite(services, ctx, renderList(core, id));
    if (verb === 'list') return void rewrite(services, ctx, renderList(core, pageOf(core, id)));
    if (verb === 'skipped') return void reply(services, ctx, renderSkipped(id, await listSkipped(core, id)));
    if (verb === 'remove') return void reply(services, ctx, askToUnsubscribe(core, id));
    if (verb === 'prune') return void reply(services, ctx, await askToPrune(core, id));
    const page = pageOf(core, id);
    const result = act(services, ctx, verb, id);
    if (result) rewrite(services, ctx, renderList(core, page));
    return result ?? 'Checking…';
  });
  composer.use(optionButtons(services), answerButtons(services), uploadButtons(services));
  return composer;
}

function subscribeByWords(services: Services, ctx: Context, words: string[]): void {
  const { core, lookUp, cardStore } = services;
  // An option such as match:example.com looks like a link too, so a link without its scheme must come first.
  const links = words.filter((word) => /^\W?https?:\/\//i.test(word));
  const linkWords = links.length > 0 ? links : words.slice(0, 1);
  const { url } = linkArgument(linkWords.join(' '), SUBSCRIBE_USAGE);
  const { mode = {}, ...choices } = readChanges(words.filter((word) => !linkWords.includes(word)));
  inBackground(services, ctx, async () => {
    const checked = await subscribe(core, lookUp, {
      url,
      mode: withPreferences(services, ctx.from?.id ?? 0, mode),
      choices,
      onStored: (id) => cardStore.setSubscriptionChat(id, originOf(ctx)),
    });
    return renderChecked(describeSubscribed(checked), checked);
  });
}

async function runCommand(
  services: Services,
  ctx: Context,
  verb: string,
  [givenId = '', ...words]: string[],
): Promise<Content | string | undefined> {
  const { core } = services;
  if (verb === 'list') return renderList(core, 0);
  if (verb === 'import') return HOW_TO_IMPORT;
  if (verb === 'export') return void sendOpml(services, ctx);
  const id = parseId(required(givenId, USAGE));
  if (verb === 'edit') return editByWords(services, id, words);
  if (words.length > 0) throw new UserError(`Options are for edit. Use it like this: ${USAGE}`);
  if (verb === 'remove' || verb === 'unsubscribe') return askToUnsubscribe(core, id);
  if (verb === 'prune') return askToPrune(core, id);
  return verb === 'skipped' ? renderSkipped(id, await listSkipped(core, id)) : act(services, ctx, verb, id);
}

/** Returns the answer, unless it follows later. */
function act(services: Services, ctx: Context, verb: string, id: number): string | undefined {
  const { core, lookUp } = services;
  if (verb === 'pause' || verb === 'resume') return describePaused(setSubscriptionPaused(core, id, verb === 'pause'));
  if (verb !== 'check' && verb !== 'backlog') throw new UserError(`Use it like this: ${USAGE}`);
  inBackground(services, ctx, async () => {
    const checked = await checkSubscription(core, lookUp, id, { backlog: verb === 'backlog' });
    return renderChecked(describeChecked(checked), checked);
  });
  return undefined;
}

function sendOpml(services: Services, ctx: Context): void {
  if (listSubscriptions(services.core).length === 0) throw new UserError('There is nothing to export.', 'refused');
  const opml = Buffer.from(exportSubscriptions(services.core));
  sendDocument(services, ctx, new InputFile(opml, 'autodl-subscriptions.opml'));
}
