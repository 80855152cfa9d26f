import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { Composer, type Context, InputFile } from 'grammy';
import * as actions from '../actions/tasks.ts';
import { button } from '../chat/telegram/buttons.ts';
import { UserError } from '../utils/errors.ts';
import { hidePasswords } from '../utils/redact.ts';
import { onButton, originOf, reply, required, rewrite, type Services } from './context.ts';
import { sendDocument } from './status-commands.ts';

/** Commands that change the queue. */
export function controls(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();

  composer.command('pause', (ctx) => reply(services, ctx, actions.pause(core).text));
  composer.command('resume', (ctx) => reply(services, ctx, actions.resume(core, ctx.match.trim() || undefined).text));
  composer.command('cancel', (ctx) =>
    reply(
      services,
      ctx,
      actions.cancel(core, actions.parseCancelTarget(required(ctx.match, '/cancel 12, or /cancel all'))).text,
    ),
  );
  composer.command('stop', (ctx) =>
    reply(services, ctx, actions.stopRecording(core, actions.parseId(required(ctx.match, '/stop 12'))).text),
  );

  composer.command('retry', (ctx) => {
    const { count, text } = actions.retry(core, actions.parseRetryTarget(ctx.match.trim()), originOf(ctx));
    // Otherwise the new card is the answer.
    if (count === 0) reply(services, ctx, text);
  });
  onButton(composer, services, 'retryFailed', (ctx) => actions.retry(core, { status: 'failed' }, originOf(ctx)).text);

  composer.command('clear', async (ctx) => {
    const what = ctx.match.trim().toLowerCase();
    if (what === '') return reply(services, ctx, (await actions.clearFinished(core)).text);
    if (what !== 'pending') throw new UserError('Use /clear for finished tasks, or /clear pending.');
    const buttons = [[button('Yes, remove them', 'clearPending', core.queries.lastId()), button('No', 'dismiss')]];
    return reply(services, ctx, { text: actions.clearPendingQuestion(core), buttons });
  });
  onButton(composer, services, 'clearPending', async (ctx, lastId) => {
    const { text, path, count } = await actions.clearPending(core, lastId);
    rewrite(services, ctx, { text });
    const list = Buffer.from(hidePasswords(await readFile(path, 'utf8')));
    if (count > 0) sendDocument(services, ctx, new InputFile(list, basename(path)));
    return undefined;
  });
  onButton(composer, services, 'dismiss', (ctx) => void rewrite(services, ctx, { text: 'Nothing was changed.' }));
  return composer;
}
