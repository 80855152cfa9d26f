import { Composer, type Context, InputFile } from 'grammy';
import { archiveLines } from '../actions/archive.ts';
import { parseStatus } from '../actions/arguments.ts';
import { listTasks } from '../actions/status.ts';
import { CLOUD_LIMIT } from '../chat/delivery/upload.ts';
import { UserError } from '../utils/errors.ts';
import { archiveText, exportTasks } from '../views/export.ts';
import type { Services } from './context.ts';
import { sendDocument, wordsOf } from './context.ts';

export function exportCommand(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();
  composer.command('export', async (ctx) => {
    const words = wordsOf(ctx.match.toLowerCase());
    const format = words.includes('csv') ? 'csv' : 'links';
    const [which] = words.filter((word) => !['csv', 'links', 'all'].includes(word));
    const content =
      which === 'archive'
        ? archiveText(archiveLines(core))
        : await exportTasks(listTasks(core, which ? parseStatus(which) : undefined), format);
    if (content === '') throw new UserError('There is nothing to export.', 1);
    if (Buffer.byteLength(content) > CLOUD_LIMIT)
      throw new UserError('That is too large for Telegram. Run autodl export on the server.', 1);
    sendDocument(
      services,
      ctx,
      new InputFile(Buffer.from(content), `autodl-${which ?? 'tasks'}.${format === 'csv' ? 'csv' : 'txt'}`),
    );
  });
  return composer;
}
