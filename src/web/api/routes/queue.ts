import * as z from 'zod';
import { clearFinished, clearPending, previewClearPending } from '../../../actions/queue/clear.ts';
import { failuresByCause } from '../../../actions/queue/status.ts';
import { cancel, pause, resume, retry } from '../../../actions/queue/tasks.ts';
import { FAILURES } from '../../../attempt/failure-classes.ts';
import { adviceForAll } from '../../../attempt/ytdlp-faults.ts';
import { ENDED_STATUSES, type Selection } from '../../../queue/tasks/task.ts';
import { clearPendingQuestion, describeClearedPending } from '../../../views/queue/clear.ts';
import { describeCancelled, describeResumed, describeRetried, PAUSED } from '../../../views/queue/controls.ts';
import type { Web } from '../../web.ts';
import { clearedAnswer, countAnswer, statusAnswer, taskAnswer } from '../answers.ts';
import type { Endpoints } from '../endpoints.ts';
import { countSchema } from '../schemas/common.ts';
import { clearedSchema, clearQuery, failureClass, failuresSchema, statusSchema } from '../schemas/tasks.ts';

const FAILURE_EXAMPLES = 5;

const retryBody = z
  .strictObject({
    status: z.enum(['failed', 'cancelled']).default('failed'),
    failure: failureClass.optional().describe('Only the tasks that failed in this way'),
    partial: z.boolean().optional(),
  })
  .refine(({ status, failure }) => status === 'failed' || !failure, 'Only failed tasks have a failure');

/** The queue as a whole. */
export function queueRoutes(api: Endpoints, web: Web): void {
  const { core } = web;

  api.json('GET /status', { summary: 'Counts, pauses, holds and running tasks', answer: statusSchema }, () =>
    statusAnswer(web),
  );

  api.json('GET /failures', { summary: 'Failed tasks by cause', answer: failuresSchema }, () => ({
    failures: failuresByCause(core, FAILURE_EXAMPLES).map((group) => ({
      ...group,
      cause: FAILURES[group.class].cause,
      remedy: adviceForAll(group.class, group.examples),
      examples: group.examples.map((task) => taskAnswer(core, task)),
    })),
  }));

  api.json('POST /queue/pause', { summary: 'Start no new downloads', answer: countSchema }, () =>
    countAnswer(pause(core), () => PAUSED),
  );

  api.json(
    'POST /queue/resume',
    {
      summary: 'Lift the pause, or the hold of one site',
      body: z.strictObject({ site: z.string().min(1).max(253).optional() }),
      answer: countSchema,
    },
    ({ body }) => countAnswer(resume(core, body.site), describeResumed),
  );

  api.json(
    'POST /queue/retry',
    { summary: 'Retry the failed or the cancelled tasks', body: retryBody, answer: countSchema },
    async ({ body: { status, failure, partial } }) => {
      const selection: Selection = failure ? { failure } : { status };
      return countAnswer(await retry(core, selection, { partial }), describeRetried);
    },
  );

  api.json('POST /queue/cancel', { summary: 'Cancel every unfinished task', answer: countSchema }, async () =>
    countAnswer(await cancel(core, 'all'), describeCancelled),
  );

  api.json(
    'POST /queue/clear',
    {
      summary: 'Remove the tasks that have ended; files stay',
      query: clearQuery.extend({ status: z.enum(ENDED_STATUSES).optional().describe('Only the tasks of this status') }),
      answer: clearedSchema,
    },
    async ({ query }) => clearedAnswer(await clearFinished(core, query)),
  );

  api.json(
    'GET /queue/clear-pending',
    {
      summary: 'What clearing the pending tasks would remove',
      answer: z.object({ ...countSchema.shape, lastId: z.int() }),
    },
    () => {
      const preview = previewClearPending(core);
      return { ...preview, message: clearPendingQuestion(preview) };
    },
  );

  api.json(
    'POST /queue/clear-pending',
    {
      summary: 'Write the pending tasks to a list on the server, and remove them',
      body: z.strictObject({ lastId: z.int().optional().describe('From the preview. Later tasks stay') }),
      answer: countSchema,
    },
    async ({ body }) => {
      const lastId = body.lastId ?? previewClearPending(core).lastId;
      return countAnswer(await clearPending(core, lastId), describeClearedPending);
    },
  );
}
