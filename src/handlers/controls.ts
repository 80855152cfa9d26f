import { basename } from 'node:path';
import { Composer, type Context, InputFile } from 'grammy';
import { parseCancelTarget, parseId, parseRetryTarget } from '../actions/arguments.ts';
import {
  clearFinished,
  clearPending,
  clearUnplaced,
  previewClearPending,
  previewClearUnplaced,
  readClearedList,
} from '../actions/queue/clear.ts';
import { cancel, pause, resume, retry, stopRecording } from '../actions/queue/tasks.ts';
import { openCard } from '../chat/chat-data.ts';
import { button } from '../chat/messaging/buttons.ts';
import type { Selection } from '../queue/tasks/task.ts';
import { UserError } from '../utils/errors.ts';
import {
  clearPendingQuestion,
  clearUnplacedQuestion,
  describeCleared,
  describeClearedPending,
  UNPLACED_ADVICE,
} from '../views/queue/clear.ts';
import { describeCancelled, describeResumed, describeRetried, PAUSED, STOPPING } from '../views/queue/controls.ts';
import type { Services } from './context.ts';
import { onButton, originOf, reply, required, rewrite, sendDocument } from './context.ts';
import { documentOf } from './export.ts';

/** Commands that change the queue. */
export function controls(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();

  composer.command('pause', (ctx) => {
    pause(core);
    reply(services, ctx, PAUSED);
  });
  composer.command('resume', (ctx) =>
    reply(services, ctx, describeResumed(resume(core, ctx.match.trim() || undefined))),
  );
  composer.command('cancel', async (ctx) => {
    const target = parseCancelTarget(required(ctx.match, '/cancel 12, or /cancel all'));
    reply(services, ctx, describeCancelled(await cancel(core, target)));
  });
  composer.command('stop', (ctx) => {
    stopRecording(core, parseId(required(ctx.match, '/stop 12')));
    reply(services, ctx, STOPPING);
  });

  const retryWithCard = (ctx: Context, selection: Selection): Promise<{ count: number }> =>
    retry(core, selection, { openBatch: (label) => openCard(services, originOf(ctx), { label }) });
  composer.command('retry', async (ctx) => {
    const retried = await retryWithCard(ctx, parseRetryTarget(ctx.match.trim()));
    // Otherwise the new card is the answer.
    if (retried.count === 0) reply(services, ctx, describeRetried(retried));
  });
  onButton(composer, services, 'retryFailed', async (ctx) =>
    describeRetried(await retryWithCard(ctx, { status: 'failed' })),
  );

  composer.command('clear', async (ctx) => {
    const what = ctx.match.trim().toLowerCase();
    if (what === '') return reply(services, ctx, describeCleared(await clearFinished(core), UNPLACED_ADVICE.chat));
    if (what === 'unplaced') {
      const preview = previewClearUnplaced(core);
      const buttons = [[button('Yes, delete', 'clearUnplaced', preview.lastId), button('No', 'dismiss')]];
      return reply(services, ctx, { text: clearUnplacedQuestion(preview), buttons });
    }
    if (what !== 'waiting' && what !== 'pending')
      throw new UserError('Use /clear for finished tasks, /clear waiting or /clear unplaced.');
    const preview = previewClearPending(core);
    const buttons = [[button('Yes, remove them', 'clearPending', preview.lastId), button('No', 'dismiss')]];
    return reply(services, ctx, { text: clearPendingQuestion(preview), buttons });
  });
  onButton(composer, services, 'clearPending', async (ctx, lastId) => {
    const removed = await clearPending(core, lastId);
    rewrite(services, ctx, { text: describeClearedPending(removed) });
    const list = await documentOf(readClearedList(removed.path));
    if (list && removed.count > 0) sendDocument(services, ctx, new InputFile(list, basename(removed.path)));
    return undefined;
  });
  onButton(composer, services, 'clearUnplaced', async (ctx, lastId) => {
    rewrite(services, ctx, { text: describeCleared(await clearUnplaced(core, lastId), UNPLACED_ADVICE.chat) });
    return undefined;
  });
  onButton(composer, services, 'dismiss', (ctx) => void rewrite(services, ctx, { text: 'Nothing was changed.' }));
  return composer;
}
