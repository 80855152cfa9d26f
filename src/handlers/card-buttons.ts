import { Composer, type Context } from 'grammy';
import { cancel, parseId, requireTask, retry, stopRecording } from '../actions/tasks.ts';
import { isRepeat } from '../chat/cards/card-view.ts';
import type { Core } from '../core.ts';
import { toLinkSet } from '../links/list.ts';
import { modeFromWords } from '../links/mode.ts';
import { enqueueSet, type LinkToQueue } from '../queue/intake/enqueue.ts';
import type { Batch } from '../queue/tasks/batch-store.ts';
import { UserError } from '../utils/errors.ts';
import { onButton, originOf, required, type Services } from './context.ts';
import { orderFor, orderLink } from './requests.ts';

/** The buttons under a card, and /send. */
export function cardButtons(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();

  onButton(composer, services, 'cancel', (_, batch) => cancel(core, { batch }).text);
  onButton(composer, services, 'stop', (_, task) => stopRecording(core, task).text);
  onButton(composer, services, 'again', (ctx, batch) => downloadAgain(core, ctx, requireBatch(core, batch)));
  onButton(composer, services, 'retry', (_, batch) => {
    const { count, text } = retry(core, { batch: requireBatch(core, batch).id });
    if (count > 0) core.batches.setState(batch, 'open');
    return text;
  });
  onButton(composer, services, 'playlist', (ctx, id) => {
    const task = requireTask(core, id);
    orderLink(core, task.url, {
      origin: originOf(ctx),
      userId: ctx.from?.id ?? 0,
      mode: { ...modeFromWords(task.mode), playlist: true },
    });
    return 'Queued the whole playlist.';
  });

  const send = (ctx: Context, id: number, inParts = false): string => {
    const task = requireTask(core, id);
    if (task.files.length === 0)
      throw new UserError(
        `Task ${id} has no file; it is ${task.kind === 'collection' ? 'a collection' : task.status}.`,
        1,
      );
    core.db.transaction(() => {
      core.deliveries.owe(id, { ...originOf(ctx), inParts });
      core.deliveries.fulfil(task);
    });
    core.changes.notifyAll();
    return inParts ? 'Cutting it into parts…' : 'Sending…';
  };
  composer.command('send', (ctx) => void send(ctx, parseId(required(ctx.match, '/send 12'))));
  onButton(composer, services, 'send', (ctx, id) => send(ctx, id));
  onButton(composer, services, 'parts', (ctx, id) => send(ctx, id, true));
  return composer;
}

function requireBatch(core: Core, id: number): Batch {
  const batch = core.batches.get(id);
  if (!batch) throw new UserError('That request is too old. Send its links again.', 1);
  return batch;
}

/** The duplicates are forgotten as they are queued, so a second tap does nothing. */
function downloadAgain(core: Core, ctx: Context, batch: Batch): string {
  const repeats = core.queries.inBatch(batch.id, 'own').filter(isRepeat);
  const tasks = [
    ...core.queries.inBatch(batch.id, 'duplicate').filter(({ status }) => status === 'completed'),
    ...repeats,
  ];
  const links: LinkToQueue[] = [
    ...tasks.map(({ url, mode, position, entryKey }) => ({ url, mode, position, entryKey })),
    ...batch.receipt.archived,
  ].map((link) => ({ ...link, mode: modeFromWords(link.mode) }));
  if (links.length === 0) return 'There is nothing to download again.';
  core.db.durably(() => {
    const origin = originOf(ctx);
    const wish = { origin, userId: ctx.from?.id ?? 0, mode: {}, force: true, alone: links.length === 1 };
    enqueueSet(core, toLinkSet(links), orderFor(core, wish, core.batches.create(origin)));
    core.batches.forgetDuplicates(
      batch.id,
      repeats.map(({ id }) => id),
    );
    core.batches.amendReceipt(batch.id, (receipt) => ({ ...receipt, archived: [] }));
  });
  core.changes.notifyAll();
  return 'Downloading again.';
}
