import { Composer, type Context } from 'grammy';
import { cancel, parseId, requireTask, retry, stopRecording } from '../actions/tasks.ts';
import { isRepeat } from '../chat/cards/card-view.ts';
import type { Queue } from '../core.ts';
import { toLinkSet } from '../links/list.ts';
import { modeFromWords } from '../links/mode.ts';
import { enqueueSet, type Wanted } from '../queue/intake/enqueue.ts';
import type { Batch } from '../queue/tasks/batch-store.ts';
import { UserError } from '../utils/errors.ts';
import { onButton, originOf, required, type Services } from './context.ts';
import { orderFor, orderLink } from './requests.ts';

/** The buttons under a card, and /send. */
export function cardButtons(services: Services): Composer<Context> {
  const { queue } = services;
  const composer = new Composer<Context>();

  onButton(composer, services, 'cancel', (_, batch) => cancel(queue, { batch }).text);
  onButton(composer, services, 'stop', (_, task) => stopRecording(queue, task).text);
  onButton(composer, services, 'again', (ctx, batch) => downloadAgain(queue, ctx, requireBatch(queue, batch)));
  onButton(composer, services, 'retry', (_, batch) => {
    const { count, text } = retry(queue, { batch: requireBatch(queue, batch).id });
    if (count > 0) queue.batches.setState(batch, 'open');
    return text;
  });
  onButton(composer, services, 'playlist', (ctx, id) => {
    const task = requireTask(queue, id);
    orderLink(queue, task.url, {
      origin: originOf(ctx),
      userId: ctx.from?.id ?? 0,
      mode: { ...modeFromWords(task.mode), playlist: true },
    });
    return 'Queued the whole playlist.';
  });

  const send = (ctx: Context, id: number, inParts = false): string => {
    const task = requireTask(queue, id);
    if (task.files.length === 0)
      throw new UserError(
        `Task ${id} has no file; it is ${task.kind === 'collection' ? 'a collection' : task.status}.`,
        1,
      );
    queue.db.transaction(() => {
      queue.deliveries.owe(id, { ...originOf(ctx), inParts });
      queue.deliveries.fulfil(task);
    });
    queue.bell.ring();
    return inParts ? 'Cutting it into parts…' : 'Sending…';
  };
  composer.command('send', (ctx) => void send(ctx, parseId(required(ctx.match, '/send 12'))));
  onButton(composer, services, 'send', (ctx, id) => send(ctx, id));
  onButton(composer, services, 'parts', (ctx, id) => send(ctx, id, true));
  return composer;
}

function requireBatch(queue: Queue, id: number): Batch {
  const batch = queue.batches.get(id);
  if (!batch) throw new UserError('That request is too old. Send its links again.', 1);
  return batch;
}

/** The duplicates are forgotten as they are queued, so a second tap does nothing. */
function downloadAgain(queue: Queue, ctx: Context, batch: Batch): string {
  const repeats = queue.find.inBatch(batch.id, 'own').filter(isRepeat);
  const tasks = [
    ...queue.find.inBatch(batch.id, 'duplicate').filter(({ status }) => status === 'completed'),
    ...repeats,
  ];
  const links: Wanted[] = [
    ...tasks.map(({ url, mode, place, part }) => ({ url, mode, place, part })),
    ...batch.receipt.archived,
  ].map((link) => ({ ...link, mode: modeFromWords(link.mode) }));
  if (links.length === 0) return 'There is nothing to download again.';
  queue.db.durably(() => {
    const origin = originOf(ctx);
    const wish = { origin, userId: ctx.from?.id ?? 0, mode: {}, force: true, alone: links.length === 1 };
    enqueueSet(queue, toLinkSet(links), orderFor(queue, wish, queue.batches.create(origin)));
    queue.batches.forgetDuplicates(
      batch.id,
      repeats.map(({ id }) => id),
    );
    queue.batches.amendReceipt(batch.id, (receipt) => ({ ...receipt, archived: [] }));
  });
  queue.bell.ring();
  return 'Downloading again.';
}
