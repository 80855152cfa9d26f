import { statfs } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { backUpInThread } from '../../../actions/backups/backup-in-thread.ts';
import { archiveLines, importArchive } from '../../../actions/library/archive.ts';
import { noticesAfter } from '../../../actions/notices.ts';
import { archiveChunks, exportChunks } from '../../../actions/queue/export.ts';
import { listTasks } from '../../../actions/queue/status.ts';
import { switchYtdlp } from '../../../actions/update.ts';
import type { Config } from '../../../config.ts';
import { MAX_LIST_BYTES } from '../../../links/list.ts';
import { askDisk } from '../../../utils/disk/disk.ts';
import { makePrivateFolder } from '../../../utils/files.ts';
import { TIMED_OUT } from '../../../utils/time.ts';
import { describeNotice } from '../../../views/notices.ts';
import { describeUpdated } from '../../../views/update.ts';
import type { RequestContext } from '../../http/context.ts';
import { attachment } from '../../http/headers.ts';
import { streamOf } from '../../http/stream.ts';
import type { Web } from '../../web.ts';
import type { Endpoints } from '../endpoints.ts';
import { findingsSchema, noticesSchema, systemSchema, updateSchema, workersSchema } from '../schemas/system.ts';
import { statusName } from '../schemas/tasks.ts';
import type { System } from '../types.ts';

export function systemRoutes(api: Endpoints, web: Web): void {
  const { core, signal } = web;
  const { config } = core;

  api.json('GET /system', { summary: 'The disk and the defaults', answer: systemSchema }, async () => ({
    downloadDir: config.DOWNLOAD_DIR,
    disk: await diskOf(config),
    defaultQuality: config.MAX_VIDEO_QUALITY,
    checkSeconds: config.SUBSCRIPTION_INTERVAL_MIN * 60,
  }));

  api.json('GET /workers', { summary: 'The machines that download', answer: workersSchema }, async () => ({
    workers: await web.workers(),
  }));

  api.json(
    'GET /doctor',
    {
      summary: 'Check the set-up, which takes some seconds',
      query: z.object({ selfTest: z.stringbool().optional().describe('Also run small downloads on this machine') }),
      answer: findingsSchema,
    },
    async ({ query }) => {
      const { checkSetup } = await import('../../../actions/doctor/checks.ts');
      return { findings: await checkSetup(config, query) };
    },
  );

  api.json(
    'POST /update',
    {
      summary: 'Fetch the newest yt-dlp, or go back to the last one that worked',
      body: z.object({ rollback: z.boolean().optional() }),
      answer: updateSchema,
    },
    async ({ body }) => {
      const update = await switchYtdlp(config, signal, body);
      return { changed: update.changed, version: update.version, message: describeUpdated(update) };
    },
  );

  api.json(
    'GET /notices',
    {
      summary: 'The latest notices',
      query: z.object({ after: z.coerce.number().int().min(0).default(0).describe('The id of the last one seen') }),
      answer: noticesSchema,
    },
    ({ query }) => ({
      notices: noticesAfter(core, query.after).map(({ event, ...notice }) => ({
        ...notice,
        type: event.type,
        message: describeNotice(event, (command) => `"${command}"`),
      })),
    }),
  );

  exchangeRoutes(api, web);
}

/** Exports, yt-dlp's download archive and backups. */
function exchangeRoutes(api: Endpoints, { core, slots }: Web): void {
  api.raw(
    'GET /export',
    {
      summary: 'The tasks as a list that can be sent back',
      query: z.object({ status: statusName.optional(), format: z.enum(['links', 'csv']).default('links') }),
      type: 'text/plain',
    },
    ({ query: { status, format }, context }) => {
      slots.files.take(context);
      return textFile(
        context,
        format === 'csv' ? 'tasks.csv' : 'tasks.txt',
        exportChunks(listTasks(core, status), format),
      );
    },
  );

  api.raw('GET /archive', { summary: 'What is downloaded, as a yt-dlp archive', type: 'text/plain' }, ({ context }) => {
    slots.files.take(context);
    return textFile(context, 'archive.txt', archiveChunks(archiveLines(core)));
  });

  api.json(
    'POST /archive',
    {
      summary: 'Import a yt-dlp download archive',
      upload: MAX_LIST_BYTES,
      answer: z.object({ imported: z.int(), known: z.int() }),
    },
    ({ upload }) => importArchive(core, upload, 'The archive'),
  );

  api.json(
    'POST /backup',
    { summary: 'Copy the database into the folder `backups` of DATA_DIR', answer: z.object({ path: z.string() }) },
    () => {
      const time = new Date(core.clock() * 1000).toISOString().replace(/[:.]/g, '-');
      return backUpInThread(core, join(makePrivateFolder(join(core.config.DATA_DIR, 'backups')), `autodl-${time}.db`));
    },
  );
}

async function diskOf({ DOWNLOAD_DIR, MIN_DISK_SPACE_GB }: Config): Promise<System['disk']> {
  const stats = await askDisk(() => statfs(DOWNLOAD_DIR).catch(() => undefined));
  if (!stats || stats === TIMED_OUT) return null;
  const { bavail, blocks, bsize } = stats;
  return { freeBytes: bavail * bsize, totalBytes: blocks * bsize, minFreeBytes: MIN_DISK_SPACE_GB * 1024 ** 3 };
}

const textFile = (context: RequestContext, name: string, chunks: AsyncIterable<string>): Response =>
  new Response(streamOf(context, chunks), {
    headers: { 'content-type': 'text/plain; charset=utf-8', 'content-disposition': attachment(name) },
  });
