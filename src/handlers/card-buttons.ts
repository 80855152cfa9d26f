import { Composer, type Context } from 'grammy';
import { keepPartial, requireBatch } from '../actions/queue/batches.ts';
import { downloadDuplicatesAgain } from '../actions/queue/download-again.ts';
import { cancel, requireTask, retry, stopRecording } from '../actions/queue/tasks.ts';
import { openCard } from '../chat/chat-data.ts';
import { toLinkSet } from '../links/list.ts';
import { modeFromWords } from '../links/mode.ts';
import { describeCancelled, describeRetried, STOPPING } from '../views/queue/controls.ts';
import { onButton, originOf, type Services, senderOf } from './context.ts';
import { fileButtons } from './file-buttons.ts';
import { submissionFor, submitWithCard } from './requests.ts';

/** The buttons under a card and under a file. */
export function cardButtons(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();

  onButton(composer, services, 'cancel', async (_, batch) => describeCancelled(await cancel(core, { batch })));
  onButton(composer, services, 'retry', async (_, batch) =>
    describeRetried(await retry(core, { batch: requireBatch(core, batch).id })),
  );
  onButton(composer, services, 'keepPartial', async (_, batch) => {
    return (await keepPartial(core, batch)) > 0 ? 'Keeping what arrives.' : 'No failed download has a part to keep.';
  });
  onButton(composer, services, 'stop', (_, task) => {
    stopRecording(core, task);
    return STOPPING;
  });
  onButton(composer, services, 'again', async (ctx, batch) => {
    const { count } = await downloadDuplicatesAgain(core, batch, (set) =>
      submissionFor(services, set, { ...senderOf(ctx), mode: {} }, openCard(services, originOf(ctx)).id),
    );
    return count > 0 ? 'Downloading again.' : 'There is nothing to download again.';
  });
  onButton(composer, services, 'playlist', (ctx, id) => {
    const { url, mode } = requireTask(core, id);
    submitWithCard(services, toLinkSet([{ url }]), {
      ...senderOf(ctx),
      mode: { ...modeFromWords(mode), playlist: true },
    });
    return 'Queued the whole playlist.';
  });

  composer.use(fileButtons(services));
  return composer;
}
