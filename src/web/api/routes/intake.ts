import * as z from 'zod';
import { listFormats } from '../../../actions/lookup.ts';
import { openBatch, requireBatch, tasksInBatch } from '../../../actions/queue/batches.ts';
import { downloadDuplicatesAgain } from '../../../actions/queue/download-again.ts';
import { type Submitted, submitInNewBatch, submitText } from '../../../actions/queue/submit-text.ts';
import { cancel, retry } from '../../../actions/queue/tasks.ts';
import type { CoreHandle } from '../../../core-handle.ts';
import { MAX_LIST_BYTES, readList } from '../../../links/list.ts';
import { modeWords } from '../../../links/mode.ts';
import { NAMED_LINKS } from '../../../queue/tasks/receipt.ts';
import { UserError } from '../../../utils/errors.ts';
import { oneLine, plural } from '../../../utils/format.ts';
import { formatsJson, receiptJson } from '../../../views/json.ts';
import { describeCancelled, describeRetried } from '../../../views/queue/controls.ts';
import { describeFilesGone, describeInvalid } from '../../../views/queue/receipts.ts';
import type { Web } from '../../web.ts';
import { countAnswer, taskAnswer } from '../answers.ts';
import type { Endpoints } from '../endpoints.ts';
import { readLink, readMode } from '../inputs.ts';
import { countSchema, flagText, idParams, linkInput, modeInput, modeWordsText } from '../schemas/common.ts';
import { batchSchema, formatsSchema, receiptSchema } from '../schemas/tasks.ts';
import type { Receipt } from '../types.ts';

const details = flagText.describe('Add `details` to the answer');

const textBody = z.strictObject({
  text: z.string().describe('Links, and words beside them, as in a chat message'),
  mode: modeInput.optional().describe('For whatever the words beside a link leave open'),
  force: z.boolean().optional().describe('Download duplicates too'),
});

const listQuery = z.object({
  name: z.string().max(255).default('The list').describe("The file's name"),
  mode: modeWordsText.optional(),
  force: flagText,
  youtubeIds: flagText.describe('Read a line of 11 id characters as a YouTube video'),
  details,
});

/** Queueing links, and the batches that come of it. */
export function intakeRoutes(api: Endpoints, { core, lookUp, fleetWarning }: Web): void {
  api.json(
    'POST /tasks',
    { summary: 'Queue the links of a text', query: z.object({ details }), body: textBody, answer: receiptSchema },
    async ({ query, body: { text, mode, force } }) => {
      const submitted = await submitText(core, text, { mode: readMode(mode), force, batch: { source: 'web' } });
      return receiptAnswer(core, submitted, query.details);
    },
  );

  api.json(
    'POST /lists',
    { summary: 'Queue the links of a file', query: listQuery, upload: MAX_LIST_BYTES, answer: receiptSchema },
    async ({ query: { youtubeIds, force, ...query }, upload }) => {
      const [name, mode] = [oneLine(query.name), readMode(query.mode)];
      const set = await readList(upload, { name, youtubeIds });
      if (set.isSubscriptionList)
        throw new UserError(
          `${name} lists channels or feeds, so nothing was queued. Import it as subscriptions.`,
          'refused',
        );
      if (set.links.length + set.invalidCount === 0) throw new UserError(`There is no link in ${name}.`);
      const batch = { source: 'web', label: name } as const;
      const submitted = await submitInNewBatch(core, set, { mode, force, isListFile: true, batch });
      return receiptAnswer(core, submitted, query.details);
    },
  );

  api.json(
    'POST /formats',
    {
      summary: 'The qualities and subtitles of a link',
      body: z.strictObject({ url: linkInput }),
      answer: formatsSchema,
    },
    async ({ body }) => {
      const warning = fleetWarning();
      if (warning) throw new UserError(warning, 'refused');
      return formatsJson(await listFormats(core, lookUp, readLink(body.url)));
    },
  );

  api.json(
    'GET /batches/{id}',
    { summary: 'How the tasks of one request stand', params: idParams, answer: batchSchema },
    ({ params }) => {
      const { id, label, receipt, pending, processing, completed, failed, cancelled } = requireBatch(core, params.id);
      return {
        id,
        label,
        counts: { pending, processing, completed, failed, cancelled },
        receipt: receiptJson(receipt),
      };
    },
  );

  api.json(
    'POST /batches/{id}/cancel',
    { summary: 'Cancel the tasks of one request', params: idParams, answer: countSchema },
    async ({ params }) =>
      countAnswer(await cancel(core, { batch: requireBatch(core, params.id).id }), describeCancelled),
  );

  api.json(
    'POST /batches/{id}/retry',
    { summary: 'Retry the failed and cancelled tasks of one request', params: idParams, answer: countSchema },
    async ({ params }) => countAnswer(await retry(core, { batch: requireBatch(core, params.id).id }), describeRetried),
  );

  api.json(
    'POST /batches/{id}/download-again',
    { summary: 'Download the duplicates of one request again', params: idParams, answer: countSchema },
    async ({ params }) => {
      const open = () => ({ mode: {}, batch: openBatch(core, { source: 'web' }) });
      const result = await downloadDuplicatesAgain(core, requireBatch(core, params.id).id, open);
      return countAnswer(result, ({ count }) => `Downloading ${plural(count, 'link')} again.`);
    },
  );
}

function receiptAnswer(core: CoreHandle, { batchId, receipt, ignored }: Submitted, withDetails = false): Receipt {
  if (!withDetails) return receiptJson(receipt);
  return {
    ...receiptJson(receipt),
    details: {
      batch: batchId,
      notes: describeInvalid(receipt).concat(describeFilesGone(receipt) ?? []),
      firstDuplicates: tasksInBatch(core, batchId, 'duplicate', NAMED_LINKS).map((task) => taskAnswer(core, task)),
      ignored: ignored.map((option) => ({ ...option, mode: modeWords(option.mode) })),
    },
  };
}
