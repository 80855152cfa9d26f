import { Hono } from 'hono';
import { cors } from 'hono/cors';
import * as z from 'zod';
import { authenticate } from '../../actions/access/sessions.ts';
import { requireItem } from '../../actions/library/items.ts';
import { clearTasks } from '../../actions/queue/clear.ts';
import { submitInNewBatch } from '../../actions/queue/submit-text.ts';
import { tasksWithLink } from '../../actions/queue/task-pages.ts';
import { cancel, findTask, retry } from '../../actions/queue/tasks.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { toLinkSet } from '../../links/list.ts';
import { isLink, validate } from '../../links/validate.ts';
import { isUnfinished, type Task } from '../../queue/tasks/task.ts';
import { describeInvalid } from '../../views/queue/receipts.ts';
import { jsonResponse } from '../api/endpoints.ts';
import { sendItemFile } from '../files/send-file.ts';
import { readJson } from '../http/body.ts';
import type { App } from '../http/context.ts';
import { HttpError, STATUS_OF, toHttpError } from '../http/errors.ts';
import { allowEmbedding } from '../http/headers.ts';
import type { Web } from '../web.ts';
import { addBodySchema, modeOfAddBody } from './add-body.ts';
import { doneTasks, downloadInfo, fileNameOf, isNamedBy, queuedTasks } from './history.ts';

const idsBody = z.object({ ids: z.array(z.string()).max(1000) });
const deleteBody = idsBody.extend({ where: z.enum(['queue', 'done']) });

/** MeTube's API, for its extensions and apps. They append to a base address, so the token is a part of that. */
export function addMetube(app: App, web: Web): void {
  const { core, log } = web;
  const metube: App = new Hono();

  metube.onError((error) => {
    const { code, message } = toHttpError(error, log);
    return refusal(message, STATUS_OF[code]);
  });
  metube.use((context, next) => {
    const isKnown = !!authenticate(core, 'token', context.req.param('token') ?? '');
    if (!isKnown) throw new HttpError('unauthorized', 'The token in this address is not known.');
    return next();
  });
  // Extensions and bookmarklets call from other origins. No cookie counts here, so only the token lets them in.
  metube.use(cors(), allowEmbedding);

  metube.post('/add', async (context) => {
    const body = await readJson(context, addBodySchema);
    const submission = { mode: modeOfAddBody(body), batch: { source: 'web' } } as const;
    const { receipt } = await submitInNewBatch(core, toLinkSet([validate(body.url)]), submission);
    return receipt.invalid > 0 ? refusal(describeInvalid(receipt).join(' ')) : ok();
  });

  // `pending` is what waits to be started by hand, and autodl starts everything by itself.
  metube.get('/history', () => {
    const info = (task: Task) => downloadInfo(core, task);
    return jsonResponse({ done: doneTasks(core).map(info), queue: queuedTasks(core).map(info), pending: [] });
  });

  metube.post('/start', async (context) => {
    await readJson(context, idsBody);
    return ok();
  });

  metube.post('/delete', async (context) => {
    const { ids, where } = await readJson(context, deleteBody);
    const tasks = tasksNamed(core, ids);
    if (where === 'done')
      await clearTasks(
        core,
        tasks.map(({ id }) => id),
      );
    else await cancelUnfinished(core, tasks);
    return ok();
  });

  metube.post('/retry', async (context) => {
    const { id } = await readJson(context, z.object({ id: z.string() }));
    const task = tasksNamed(core, [id]).findLast(({ status }) => status === 'failed');
    if (!task) return refusal('There is no failed download with that id.');
    await retry(core, { id: task.id });
    return ok();
  });

  // The name is only compared with those in the history. The file is then found by its item.
  metube.on('GET', ['/download/:name', '/audio_download/:name'], (context) => {
    const task = doneTasks(core).findLast((done) => fileNameOf(core, done) === context.req.param('name'));
    if (!task) throw new HttpError('not_found', 'The history has no file of that name.');
    const item = requireItem(core, task.id);
    return sendItemFile(web, context, item);
  });

  metube.get('/version', async () => {
    const [worker] = await web.workers();
    return jsonResponse({ 'yt-dlp': worker?.ytdlp ?? '', version: 'autodl' });
  });
  metube.get('/presets', () => jsonResponse({ presets: [] }));
  metube.on('GET', ['', '/'], ok);

  app.route('/metube/:token', metube);
}

const ok = (): Response => jsonResponse({ status: 'ok' });

const refusal = (msg: string, status = 200): Response => jsonResponse({ status: 'error', msg }, status);

function tasksNamed(core: CoreHandle, ids: string[]): Task[] {
  // The history shows a link with its password hidden, and only the history can tell which link that was.
  const listed = [...queuedTasks(core), ...doneTasks(core)];
  return ids.flatMap((id) =>
    isLink(validate(id)) ? tasksWithLink(core, id) : listed.filter((task) => isNamedBy(task, id)),
  );
}

async function cancelUnfinished(core: CoreHandle, tasks: Task[]): Promise<void> {
  for (const { id } of tasks) {
    const current = findTask(core, id);
    if (current && isUnfinished(current)) await cancel(core, { id });
  }
}
