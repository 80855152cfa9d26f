import { Composer, type Context } from 'grammy';
import { bold, lines } from '../chat/messaging/text.ts';
import { describeUpdate, updateYtdlp } from '../download/ytdlp/install/updater.ts';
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
    inBackground(services, ctx, async () => {
      const text = describeUpdate(await updateYtdlp(core.config, signal));
      return core.config.REDIS_URL ? `${text} Each other worker updates its own copy daily.` : text;
    }),
  );
  return composer;
}
