import { Composer, type Context, InputFile } from 'grammy';
import { exportArchive, exportTasks, parseStatus } from '../actions/import-export.ts';
import { parseId } from '../actions/tasks.ts';
import { progressLine } from '../chat/cards/card-view.ts';
import { CLOUD_LIMIT } from '../chat/delivery/upload.ts';
import { button, inRows } from '../chat/telegram/buttons.ts';
import { RANK } from '../chat/telegram/outbox.ts';
import { bold, type Content, code, inline, lines, type Text } from '../chat/telegram/text.ts';
import type { Core } from '../core.ts';
import { addressTo } from '../telegram/client.ts';
import { UserError } from '../utils/errors.ts';
import { formatBytes, formatCount, formatSpan } from '../utils/format.ts';
import { systemFigures } from '../utils/system.ts';
import {
  describeCounts,
  describeFailures,
  describeHold,
  describeLog,
  describeProgress,
  nameOf,
  overview,
  whereIs,
} from '../views/tasks.ts';
import { onButton, originOf, reply, required, rewrite, type Services, wordsOf } from './context.ts';

const PAGE_SIZE = 15;
const SHOWN = 10;

/** Commands that only look. */
export function reports(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();

  composer.command('status', async (ctx) => reply(services, ctx, await renderStatus(core, services.fleetWarning())));
  composer.command('queue', (ctx) => reply(services, ctx, renderQueue(core, Number.parseInt(ctx.match, 10) || 1)));
  onButton(composer, services, 'page', (ctx, page) => void rewrite(services, ctx, renderQueue(core, page)));
  composer.command('log', (ctx) => reply(services, ctx, describeLog(core, parseId(required(ctx.match, '/log 12')))));

  composer.command('failed', (ctx) => {
    const failures = describeFailures(core.queries.failureGroups(5));
    reply(
      services,
      ctx,
      failures.length > 0
        ? { text: lines(...failures), buttons: [[button('Retry all', 'retryFailed')]] }
        : 'Nothing has failed.',
    );
  });

  composer.command('history', (ctx) => {
    const tasks = core.queries.history(wordsOf(ctx.match), SHOWN);
    if (tasks.length === 0)
      return reply(
        services,
        ctx,
        ctx.match ? 'No finished download has that in its title.' : 'Nothing has been downloaded yet.',
      );
    const text = lines(
      ...tasks.map((task) => inline(`#${task.id} `, bold(nameOf(task, 100)), '\n', code(whereIs(task) ?? ''))),
    );
    return reply(services, ctx, {
      text,
      buttons: inRows(
        tasks.map(({ id }) => button(`Send #${id}`, 'send', id)),
        3,
      ),
    });
  });

  composer.command('export', async (ctx) => {
    const words = wordsOf(ctx.match.toLowerCase());
    const format = words.includes('csv') ? 'csv' : 'links';
    const [which] = words.filter((word) => !['csv', 'links', 'all'].includes(word));
    const content =
      which === 'archive'
        ? exportArchive(core)
        : await exportTasks(core.queries.each(which ? parseStatus(which) : undefined), format);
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

export function sendDocument({ outbox }: Services, ctx: Context, file: InputFile): void {
  const origin = originOf(ctx);
  outbox.push(origin.chatId, {
    rank: RANK.answer,
    run: () => outbox.api.sendDocument(origin.chatId, file, addressTo(origin)).then(() => true),
  });
}

async function renderStatus(core: Core, warning: string | undefined): Promise<Text> {
  const { cpuPercent, memoryUsed, memoryTotal, disk } = await systemFigures(core.config.DOWNLOAD_DIR);
  const { paused, reasons, counts, holds, active } = overview(core);
  return lines(
    paused
      ? inline('⏸ ', bold('Paused'), `: ${reasons.join(', and ')}`)
      : bold(active.length > 0 ? '▶️ Running' : counts.pending > 0 ? '⏳ Waiting' : '💤 Idle'),
    warning && `⚠️ ${warning}`,
    describeCounts(counts),
    ...holds.slice(0, SHOWN).map((hold) => `✋ ${describeHold(hold, core.clock())}`),
    ...active.slice(0, 2 * SHOWN).map((task) => `\n#${task.id} ${nameOf(task)}\n${progressLine(task)}`),
    '',
    `CPU ${cpuPercent}% · RAM ${formatBytes(memoryUsed)} of ${formatBytes(memoryTotal)}`,
    disk ? `Disk ${formatBytes(disk.free)} free of ${formatBytes(disk.size)}` : 'Disk unknown',
  );
}

function renderQueue(core: Core, wanted: number): Content {
  const { pending, processing } = core.queries.counts();
  if (pending + processing === 0) return { text: 'The queue is empty.' };
  const pages = Math.max(Math.ceil(pending / PAGE_SIZE), 1);
  const page = Math.min(Math.max(wanted, 1), pages);
  const running = page === 1 ? core.queries.processing().slice(0, SHOWN) : [];
  const waiting = core.queries.pendingPage((page - 1) * PAGE_SIZE, PAGE_SIZE).map((task) => {
    const wait = (task.nextAttemptAt ?? 0) - core.clock();
    return `⏳ #${task.id} ${nameOf(task, 100)}${task.waitsFor ? ` · waits for ${task.waitsFor}` : wait > 0 ? ` · in ${formatSpan(wait)}` : ''}`;
  });
  return {
    text: lines(
      bold(
        `${formatCount(processing)} running · ${formatCount(pending)} pending${pages > 1 ? ` · page ${formatCount(page)} of ${formatCount(pages)}` : ''}`,
      ),
      ...running.map((task) => `⬇️ #${task.id} ${nameOf(task)} · ${describeProgress(task.progress)}`),
      ...waiting,
    ),
    buttons: [
      [
        ...(page > 1 ? [button('‹ Back', 'page', page - 1)] : []),
        ...(page < pages ? [button('Next ›', 'page', page + 1)] : []),
      ],
    ],
  };
}
