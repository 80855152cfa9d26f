import { Composer, type Context } from 'grammy';
import { switchYtdlp } from '../actions/update.ts';
import { bold, lines } from '../chat/messaging/text.ts';
import { describeUpdated } from '../views/update.ts';
import { describeWorker, NO_WORKER } from '../views/workers.ts';
import { inBackground, type Services } from './context.ts';

// A phone turns two hyphens into a dash.
const ROLLBACK = /^[-–—]*roll[ -]?back\b/i;
const ONLY_WORD = 'The only word that /update takes is rollback.';

/** /workers and /update. */
export function workerCommands(services: Services): Composer<Context> {
  const { core, signal } = services;
  const composer = new Composer<Context>();
  composer.command('workers', (ctx) =>
    inBackground(services, ctx, async () => {
      const statuses = await services.workers();
      return statuses.length > 0
        ? lines(...statuses.flatMap((status) => [bold(status.name), describeWorker(status, core.clock())]))
        : NO_WORKER;
    }),
  );
  composer.command('update', (ctx) =>
    inBackground(services, ctx, async () => {
      const words = ctx.match.trim();
      const rollback = ROLLBACK.test(words);
      const answer = describeUpdated(await switchYtdlp(core.config, signal, { rollback }));
      return rollback || words === '' ? answer : `${answer} ${ONLY_WORD}`;
    }),
  );
  return composer;
}
