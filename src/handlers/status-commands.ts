import { Composer, type Context } from 'grammy';
import { parseId } from '../actions/arguments.ts';
import { findBatch } from '../actions/queue/batches.ts';
import { failuresByCause, overview, queuePage, taskLog } from '../actions/queue/status.ts';
import { progressLine } from '../chat/cards/lone-card.ts';
import { button } from '../chat/messaging/buttons.ts';
import { bold, type Content, inline, type Keyboard, lines, type Text } from '../chat/messaging/text.ts';
import type { CoreHandle } from '../core-handle.ts';
import { describeHold } from '../queue/outcomes/describe-hold.ts';
import { formatBytes, formatCount, formatSpan, oneLine, shorten } from '../utils/format.ts';
import { systemFigures } from '../utils/system.ts';
import { describeFloodWait } from '../views/flood-waits.ts';
import { describeTrashTotal } from '../views/library/trash.ts';
import { describeWaitingFiles } from '../views/owed-files.ts';
import { describeBudgetWait, describeHoursWait } from '../views/queue/opening-times.ts';
import { describeProgress } from '../views/queue/progress.ts';
import { describeCounts, describeFailures, describeLog, describePauseReasons, nameOf } from '../views/queue/tasks.ts';
import { onButton, reply, required, rewrite, type Services } from './context.ts';

const PAGE_SIZE = 15;
const SHOWN = 10;

/** Commands that only look. */
export function statusCommands(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();

  composer.command('status', async (ctx) =>
    reply(services, ctx, {
      text: await renderStatus(core, services.fleetWarning()),
      buttons: stopButtons(services, ctx),
    }),
  );
  composer.command('queue', (ctx) => reply(services, ctx, renderQueue(core, Number.parseInt(ctx.match, 10) || 1)));
  onButton(composer, services, 'page', (ctx, page) => void rewrite(services, ctx, renderQueue(core, page)));
  composer.command('log', (ctx) =>
    reply(services, ctx, describeLog(taskLog(core, parseId(required(ctx.match, '/log 12'))))),
  );

  composer.command('failed', (ctx) => {
    const failures = describeFailures(failuresByCause(core, 5));
    reply(
      services,
      ctx,
      failures.length > 0
        ? { text: lines(...failures), buttons: [[button('Retry all', 'retryFailed')]] }
        : 'Nothing has failed.',
    );
  });

  return composer;
}

async function renderStatus(core: CoreHandle, warning: string | undefined): Promise<Text> {
  const { cpuPercent, memoryUsed, memoryTotal, disk } = await systemFigures(core.config.DOWNLOAD_DIR);
  const { pauseReasons, counts, holds, active, now, floodWaitEnd, hoursWait, budgetWaits, trash, unsent } =
    overview(core);
  return lines(
    pauseReasons.length > 0
      ? inline('⏸ ', bold('Paused'), `: ${describePauseReasons(pauseReasons)}`)
      : bold(active.length > 0 ? '▶️ Downloading' : counts.pending > 0 ? '⏳ Waiting' : '💤 Idle'),
    warning && `⚠️ ${warning}`,
    floodWaitEnd !== undefined && `⚠️ ${describeFloodWait(floodWaitEnd, now)}`,
    describeCounts(counts),
    hoursWait && `🌙 ${describeHoursWait(hoursWait, now)}`,
    ...budgetWaits.slice(0, SHOWN).map((wait) => `⏳ ${describeBudgetWait(wait, now)}`),
    ...holds.slice(0, SHOWN).map((hold) => `✋ ${describeHold(hold, now)}`),
    ...unsent.slice(0, SHOWN).map((files) => `📤 ${describeWaitingFiles(files)}`),
    ...active.slice(0, 2 * SHOWN).map((task) => `\n#${task.id} ${nameOf(task)}\n${progressLine(task)}`),
    '',
    `CPU ${cpuPercent}% · RAM ${formatBytes(memoryUsed)} of ${formatBytes(memoryTotal)}`,
    disk ? `Disk ${formatBytes(disk.free)} free of ${formatBytes(disk.size)}` : 'Disk unknown',
    describeTrashTotal(trash),
  );
}

/** One for each request whose files are all being sent to this chat. */
function stopButtons({ core, deliveries }: Services, ctx: Context): Keyboard {
  return deliveries.batchesIn(ctx.chatId ?? 0, SHOWN).map((id) => {
    const name = shorten(oneLine(findBatch(core, id)?.label ?? 'the list'), 30);
    return [button(`Stop sending ${name}`, 'stopSending', id)];
  });
}

function renderQueue(core: CoreHandle, wanted: number): Content {
  const { counts, page, pages, running, waiting: tasks, now } = queuePage(core, wanted, PAGE_SIZE);
  const { pending, processing } = counts;
  if (pending + processing === 0) return { text: 'The queue is empty.' };
  const waiting = tasks.map((task) => {
    const wait = (task.nextAttemptAt ?? 0) - now;
    return `⏳ #${task.id} ${nameOf(task, 100)}${task.waitsFor ? ` · waits for ${task.waitsFor}` : wait > 0 ? ` · in ${formatSpan(wait)}` : ''}`;
  });
  return {
    text: lines(
      bold(
        `${formatCount(processing)} downloading · ${formatCount(pending)} waiting${pages > 1 ? ` · page ${formatCount(page)} of ${formatCount(pages)}` : ''}`,
      ),
      ...running.slice(0, SHOWN).map((task) => `⬇️ #${task.id} ${nameOf(task)} · ${describeProgress(task.progress)}`),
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
