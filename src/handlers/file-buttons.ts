import { Composer, type Context } from 'grammy';
import { parseId } from '../actions/arguments.ts';
import { listFormats } from '../actions/lookup.ts';
import { requireBatch } from '../actions/queue/batches.ts';
import { requireTask } from '../actions/queue/tasks.ts';
import type { ResultOf } from '../attempt/outcome.ts';
import { renderDetails } from '../chat/cards/details-view.ts';
import { fittingQuality } from '../chat/delivery/fitting-quality.ts';
import { sendBatch } from '../chat/delivery/send-batch.ts';
import { button, inRows } from '../chat/messaging/buttons.ts';
import type { Content } from '../chat/messaging/text.ts';
import { preferencesOf } from '../chat/preferences.ts';
import { toLinkSet } from '../links/list.ts';
import { type Mode, modeFromWords } from '../links/mode.ts';
import { qualityName } from '../links/options/values.ts';
import type { LinkToQueue } from '../queue/intake/new-task.ts';
import type { Task } from '../queue/tasks/task.ts';
import { UserError } from '../utils/errors.ts';
import { plural } from '../utils/format.ts';
import { describeQuality } from '../views/formats.ts';
import { errorReply, onButton, originOf, reply, required, rewrite, type Services, senderOf } from './context.ts';
import { submitWithCard } from './requests.ts';

const MAX_QUALITIES = 30;
const ALL_SENT = 'All the files have been sent.';

/** /send, the buttons that ask for files, and those under a file. */
export function fileButtons(services: Services): Composer<Context> {
  const { core, deliveries, outbox, transactions } = services;
  const composer = new Composer<Context>();

  composer.command('send', (ctx) => void sendTask(services, ctx, parseId(required(ctx.match, '/send 12'))));
  onButton(composer, services, 'send', (ctx, id) => sendTask(services, ctx, id));
  onButton(composer, services, 'parts', (ctx, id) => sendTask(services, ctx, id, true));
  onButton(composer, services, 'resend', (ctx, id) => {
    const isMissing = transactions.durably(() => deliveries.resume(id, originOf(ctx)));
    core.changes.notifyAll();
    return isMissing ? 'Sending what is missing…' : 'Nothing of it is waiting to be sent.';
  });
  onButton(composer, services, 'sendAll', (ctx, batchId) => {
    const count = sendBatch(services, requireBatch(core, batchId), ctx.msgId);
    if (count > 1) outbox.say(originOf(ctx), renderSending(batchId, count));
    return count > 0 ? `Sending ${plural(count, 'file')}…` : 'It has no files.';
  });
  onButton(composer, services, 'stopSending', (ctx, batchId) => {
    rewrite(
      services,
      ctx,
      renderStopped(
        batchId,
        transactions.durably(() => deliveries.stopBatch(batchId)),
      ),
    );
    return undefined;
  });
  onButton(composer, services, 'sendRest', (ctx, batchId) => {
    const count = transactions.durably(() => deliveries.resumeBatch(batchId, ctx.msgId));
    core.changes.notifyAll();
    rewrite(services, ctx, count > 0 ? renderSending(batchId, count) : { text: ALL_SENT });
    return undefined;
  });

  onButton(composer, services, 'details', (ctx, id) => {
    const origin = originOf(ctx);
    outbox.say(origin, renderDetails(services, requireTask(core, id), origin.chatId));
    return undefined;
  });
  onButton(composer, services, 'convert', (ctx, id, word) => {
    const { audio = 'mp3' } = preferencesOf(services, senderOf(ctx).userId);
    const task = requireTask(core, id);
    const mode = word === 'audio' ? { audio } : modeFromWords(word);
    // A lookup needs a worker, and cannot single out one video of a post.
    const canAskSite = !services.fleetWarning() && !task.entryKey;
    if (mode.h264 && canAskSite) return fetchH264(services, ctx, task, mode);
    fetchAgain(services, ctx, task, mode);
    return undefined;
  });
  onButton(composer, services, 'qualities', (ctx, id) => {
    withFormats(services, ctx, requireTask(core, id), (formats) => renderQualities(id, formats));
    return 'Asking the site…';
  });
  onButton(composer, services, 'fit', (ctx, id, maxBytes) => {
    const task = requireTask(core, id);
    const { quality: cap = core.config.MAX_VIDEO_QUALITY, h264 } = modeFromWords(task.mode);
    withFormats(services, ctx, task, ({ qualities }) => {
      const quality = fittingQuality(qualities, { cap, bytes: task.files[0]?.bytes ?? 0 }, maxBytes);
      if (quality === undefined) return { text: 'The site has no quality that is small enough. Try audio, or parts.' };
      fetchAgain(services, ctx, task, { quality, h264 });
      return undefined;
    });
    return 'Asking the site…';
  });
  return composer;
}

function sendTask({ core, deliveries, transactions }: Services, ctx: Context, id: number, inParts = false): string {
  const task = requireTask(core, id);
  if (task.files.length === 0) throw new UserError(`Task ${id} has no file; it is ${whyNoFile(task)}.`, 'refused');
  transactions.durably(() => deliveries.addRecipient(id, { ...originOf(ctx), inParts }));
  core.changes.notifyAll();
  return inParts ? 'Cutting it into parts…' : 'Sending…';
}

const renderSending = (batchId: number, count: number): Content => ({
  text: `Sending ${plural(count, 'file')}…`,
  buttons: [[button('Stop sending', 'stopSending', batchId)]],
  isSilent: true,
});

function renderStopped(batchId: number, left: number): Content {
  if (left === 0) return { text: ALL_SENT };
  return { text: 'Stopped sending.', buttons: [[button('Send the rest', 'sendRest', batchId)]] };
}

function whyNoFile({ kind, status }: Task): string {
  if (kind === 'collection') return 'a collection';
  return kind === 'skipped' ? 'skipped' : status;
}

/** Queues the task's video in another quality or as audio, and keeps the rest of its mode, such as a clip. */
function fetchAgain(services: Services, ctx: Context, task: Task, { quality, audio, h264 }: Mode): void {
  const { url, entryKey, position } = task;
  const link: LinkToQueue = { url, entryKey, position };
  const mode = { ...modeFromWords(task.mode), quality, audio, h264 };
  if (audio) mode.subs = undefined;
  submitWithCard(services, toLinkSet([link]), { ...senderOf(ctx), mode, wantsFile: true });
}

/** Asks the site first, since one without H.264 would give the same video again. */
function fetchH264(services: Services, ctx: Context, task: Task, mode: Mode): string {
  const fetchUnlessLacking = (formats?: ResultOf<'formats'>): void => {
    if (formats?.lacksH264)
      reply(services, ctx, 'The site has no H.264 of this video. A player such as VLC can play it.');
    else fetchAgain(services, ctx, task, mode);
  };
  // A download can wait for a hold to end, which a lookup cannot.
  listFormats(services.core, services.lookUp, task.url)
    .then(fetchUnlessLacking, () => fetchUnlessLacking())
    .catch((error) => reply(services, ctx, errorReply(services, error)));
  return 'Asking the site…';
}

/** Asks the site in the background, since updates are handled one at a time, and replies with what `use` returns. */
function withFormats(
  services: Services,
  ctx: Context,
  task: Task,
  use: (formats: ResultOf<'formats'>) => Content | undefined,
): void {
  const warning = services.fleetWarning();
  if (warning) throw new UserError(warning, 'refused');
  listFormats(services.core, services.lookUp, task.url)
    .then(use)
    .catch((error): Content => ({ text: errorReply(services, error) }))
    .then((content) => content && services.outbox.say(originOf(ctx), content));
}

function renderQualities(taskId: number, { qualities }: ResultOf<'formats'>): Content {
  if (qualities.length < 2) return { text: 'The site offers no other quality.', isSilent: true };
  const choices = qualities.slice(0, MAX_QUALITIES).map(({ quality, bytes }) => {
    const name = qualityName(quality);
    return button(describeQuality(name, bytes), 'convert', taskId, name);
  });
  return { text: 'Which quality?', buttons: inRows(choices, 2), isSilent: true };
}
