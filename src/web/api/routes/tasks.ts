import * as z from 'zod';
import { clearTasks } from '../../../actions/queue/clear.ts';
import { taskLog } from '../../../actions/queue/status.ts';
import { taskPage } from '../../../actions/queue/task-pages.ts';
import { cancel, requireTask, retry, stopRecording } from '../../../actions/queue/tasks.ts';
import { STATE_NAMES } from '../../../queue/tasks/state-names.ts';
import { isUnfinished } from '../../../queue/tasks/task.ts';
import { UserError } from '../../../utils/errors.ts';
import { describeCancelled, describeRetried, STOPPING } from '../../../views/queue/controls.ts';
import type { Web } from '../../web.ts';
import { clearedAnswer, countAnswer, readPage, taskAnswer } from '../answers.ts';
import type { Endpoints } from '../endpoints.ts';
import { countSchema, idParams, pageQuery } from '../schemas/common.ts';
import {
  clearedSchema,
  clearQuery,
  failureClass,
  statusName,
  taskLogSchema,
  taskPageSchema,
  taskSchema,
} from '../schemas/tasks.ts';

const listQuery = pageQuery
  .extend({ status: statusName.optional(), failure: failureClass.optional() })
  .refine(({ status = 'failed', failure }) => status === 'failed' || !failure, 'Only failed tasks have a failure');

export function taskRoutes(api: Endpoints, { core }: Web): void {
  api.json(
    'GET /tasks',
    {
      summary: 'Tasks, newest first. Pending and processing ones come oldest first',
      query: listQuery,
      answer: taskPageSchema,
    },
    ({ query }) => {
      const { rows, next } = readPage(query.limit, (limit) => taskPage(core, { ...query, limit }));
      return { tasks: rows.map((task) => taskAnswer(core, task)), next };
    },
  );

  api.json('GET /tasks/{id}', { summary: 'One task', params: idParams, answer: taskSchema }, ({ params }) =>
    taskAnswer(core, requireTask(core, params.id)),
  );

  api.json(
    'GET /tasks/{id}/log',
    { summary: 'What yt-dlp said in the latest attempts', params: idParams, answer: taskLogSchema },
    ({ params }) => {
      const { task, attempts } = taskLog(core, params.id);
      return { task: taskAnswer(core, task), attempts };
    },
  );

  api.json(
    'POST /tasks/{id}/retry',
    {
      summary: 'Retry a task, or end its wait',
      params: idParams,
      body: z.strictObject({ partial: z.boolean().optional().describe('Keep it even with gaps or a cut end') }),
      answer: countSchema,
    },
    async ({ params, body }) =>
      countAnswer(await retry(core, { id: requireTask(core, params.id).id }, body), describeRetried),
  );

  api.json(
    'POST /tasks/{id}/cancel',
    { summary: 'Cancel a task', params: idParams, answer: countSchema },
    async ({ params }) => countAnswer(await cancel(core, { id: requireTask(core, params.id).id }), describeCancelled),
  );

  api.json(
    'POST /tasks/{id}/stop',
    { summary: 'End a live recording and keep it', params: idParams, answer: countSchema },
    ({ params }) => countAnswer(stopRecording(core, requireTask(core, params.id).id), () => STOPPING),
  );

  api.json(
    'DELETE /tasks/{id}',
    { summary: 'Remove a finished task; its files stay', params: idParams, query: clearQuery, answer: clearedSchema },
    async ({ params, query }) => {
      const task = requireTask(core, params.id);
      if (isUnfinished(task))
        throw new UserError(`Task ${task.id} is ${STATE_NAMES[task.status]}. Cancel it first.`, 'refused');
      return clearedAnswer(await clearTasks(core, [task.id], query));
    },
  );
}
