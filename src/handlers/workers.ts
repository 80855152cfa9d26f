import { Composer, type Context } from 'grammy';
import { fetchNewestYtdlp } from '../actions/update.ts';
import { bold, lines } from '../chat/messaging/text.ts';
import { describeUpdated } from '../views/update.ts';
import { describeWorker, NO_WORKER } from '../views/workers.ts';
import { inBackground, type Services } from './context.ts';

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
    inBackground(services, ctx, async () => describeUpdated(await fetchNewestYtdlp(core.config, signal))),
  );
  return composer;
}
