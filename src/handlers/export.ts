import { Composer, type Context, InputFile } from 'grammy';
import { parseStatus } from '../actions/arguments.ts';
import { archiveLines } from '../actions/library/archive.ts';
import { archiveChunks, exportChunks } from '../actions/queue/export.ts';
import { listTasks } from '../actions/queue/status.ts';
import { CLOUD_LIMIT } from '../chat/delivery/upload.ts';
import { UserError } from '../utils/errors.ts';
import type { Services } from './context.ts';
import { sendDocument, wordsOf } from './context.ts';

export function exportCommand(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();
  composer.command('export', async (ctx) => {
    const words = wordsOf(ctx.match.toLowerCase());
    const format = words.includes('csv') ? 'csv' : 'links';
    const [which] = words.filter((word) => !['csv', 'links', 'all'].includes(word));
    const chunks =
      which === 'archive'
        ? archiveChunks(archiveLines(core))
        : exportChunks(listTasks(core, which ? parseStatus(which) : undefined), format);
    const content = await documentOf(chunks);
    if (!content) throw new UserError('That is too large for Telegram. Run autodl export on the server.', 'refused');
    if (content.length === 0) throw new UserError('There is nothing to export.', 'refused');
    sendDocument(
      services,
      ctx,
      new InputFile(content, `autodl-${which ?? 'tasks'}.${format === 'csv' ? 'csv' : 'txt'}`),
    );
  });
  return composer;
}

/** Undefined as soon as the text is too large for Telegram. */
export async function documentOf(chunks: AsyncIterable<string>): Promise<Buffer | undefined> {
  const parts: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    const part = Buffer.from(chunk);
    bytes += part.length;
    if (bytes > CLOUD_LIMIT) return undefined;
    parts.push(part);
  }
  return Buffer.concat(parts);
}
