import * as z from 'zod';
import { previewPrune, pruneSubscription } from '../../../actions/library/retention.ts';
import { refuseIfBlocked } from '../../../actions/lookup.ts';
import { exportSubscriptions, importSubscriptions } from '../../../actions/subscription-lists.ts';
import {
  checkSubscription,
  editSubscription,
  getSubscription,
  listSkipped,
  listSubscriptions,
  previewDeletions,
  removeSubscription,
  setSubscriptionPaused,
  subscribe,
} from '../../../actions/subscriptions.ts';
import { readList } from '../../../links/list.ts';
import type { Changes } from '../../../subscriptions/options/options.ts';
import type { Checked } from '../../../subscriptions/subscription.ts';
import { UserError } from '../../../utils/errors.ts';
import { oneLine } from '../../../utils/format.ts';
import { describePruned, describeRetentionPreview } from '../../../views/library/retention.ts';
import {
  checkedJson,
  describeChecked,
  describeEdited,
  describeImported,
  describeRemoved,
  describeSubscribed,
  importedJson,
  subscriptionJson,
} from '../../../views/subscriptions.ts';
import { attachment } from '../../http/headers.ts';
import type { Web } from '../../web.ts';
import { countAnswer, readPage } from '../answers.ts';
import type { Endpoints } from '../endpoints.ts';
import { readLink, readMode } from '../inputs.ts';
import { countSchema, idParams, modeWordsText, pageQuery } from '../schemas/common.ts';
import {
  checkedSchema,
  editSchema,
  importedSchema,
  newSubscriptionSchema,
  skippedPageSchema,
  subscriptionPageSchema,
  subscriptionSchema,
} from '../schemas/subscriptions.ts';
import type { CheckedSubscription, SubscriptionEdit } from '../types.ts';

const MAX_IMPORT_BYTES = 20 * 1024 ** 2;
const OPML = 'text/x-opml';

export function subscriptionRoutes(api: Endpoints, web: Web): void {
  collectionRoutes(api, web);
  singleRoutes(api, web);
}

function collectionRoutes(api: Endpoints, web: Web): void {
  const { core, lookUp } = web;

  api.json(
    'GET /subscriptions',
    { summary: 'Subscriptions, oldest first', query: pageQuery, answer: subscriptionPageSchema },
    ({ query }) => {
      const later = listSubscriptions(core).filter(({ id }) => id > (query.cursor ?? 0));
      const { rows, next } = readPage(query.limit, (limit) => later.slice(0, limit));
      return { subscriptions: rows.map(subscriptionJson), next };
    },
  );

  api.json(
    'POST /subscriptions',
    { summary: 'Follow a channel, playlist or feed', body: newSubscriptionSchema, answer: checkedSchema },
    async ({ body: { url, mode, ...choices } }) => {
      const wanted = { url: readLink(url), mode: readMode(mode), choices };
      refuseToWait(web, wanted.url);
      return checkedAnswer(await subscribe(core, lookUp, wanted), describeSubscribed);
    },
  );

  api.json(
    'POST /subscriptions/import',
    {
      summary: 'Follow every link of a file, such as OPML',
      query: z.object({ name: z.string().max(255).default('The file'), mode: modeWordsText.optional() }),
      upload: MAX_IMPORT_BYTES,
      answer: importedSchema,
    },
    async ({ query, upload }) => {
      const set = await readList(upload, { name: oneLine(query.name) });
      const imported = importSubscriptions(core, set, { mode: readMode(query.mode) });
      return { ...importedJson(imported), message: describeImported(imported).join('\n') };
    },
  );

  api.raw('GET /subscriptions/export', { summary: 'Every subscription, as OPML', type: OPML }, () => {
    const headers = { 'content-type': OPML, 'content-disposition': attachment('subscriptions.opml') };
    return new Response(exportSubscriptions(core), { headers });
  });
}

function singleRoutes(api: Endpoints, web: Web): void {
  const { core, lookUp } = web;

  api.json(
    'GET /subscriptions/{id}',
    { summary: 'One subscription', params: idParams, answer: subscriptionSchema },
    ({ params }) => subscriptionJson(getSubscription(core, params.id)),
  );

  api.json(
    'PATCH /subscriptions/{id}',
    { summary: 'Change the options that are given', params: idParams, body: editSchema, answer: checkedSchema },
    async ({ params, body }) => checkedAnswer(await editSubscription(core, params.id, changesOf(body)), describeEdited),
  );

  api.json(
    'POST /subscriptions/{id}/preview',
    {
      summary: 'How many items an edit would delete. It changes nothing',
      params: idParams,
      body: editSchema,
      answer: countSchema,
    },
    async ({ params, body }) => {
      const deletions = await previewDeletions(core, params.id, changesOf(body));
      return countAnswer(deletions ?? { count: 0, bytes: 0, setsLimit: false }, describeRetentionPreview);
    },
  );

  api.json(
    'GET /subscriptions/{id}/prune',
    { summary: 'How many items a prune would delete', params: idParams, answer: countSchema },
    async ({ params }) => {
      const total = await previewPrune(core, params.id);
      return countAnswer({ ...total, setsLimit: true }, describeRetentionPreview);
    },
  );

  api.json(
    'POST /subscriptions/{id}/prune',
    { summary: 'Apply a limit that waits for a yes', params: idParams, answer: countSchema },
    async ({ params: { id } }) =>
      countAnswer(await pruneSubscription(core, id), (pruned) => describePruned(id, pruned)),
  );

  api.json(
    'DELETE /subscriptions/{id}',
    { summary: 'Stop following; files and tasks stay', params: idParams, answer: countSchema },
    async ({ params }) => ({ count: 1, message: describeRemoved(await removeSubscription(core, params.id)) }),
  );

  for (const verb of ['pause', 'resume'] as const) {
    api.json(
      `POST /subscriptions/{id}/${verb}`,
      {
        summary: verb === 'pause' ? 'Stop its checks' : 'Check it again',
        params: idParams,
        answer: subscriptionSchema,
      },
      ({ params }) => subscriptionJson(setSubscriptionPaused(core, params.id, verb === 'pause')),
    );
  }

  api.json(
    'POST /subscriptions/{id}/check',
    {
      summary: 'Check it now',
      params: idParams,
      body: z.strictObject({ backlog: z.boolean().optional().describe('Fetch the whole backlog too') }),
      answer: checkedSchema,
    },
    async ({ params, body }) => {
      refuseToWait(web, getSubscription(core, params.id).url);
      return checkedAnswer(await checkSubscription(core, lookUp, params.id, body), describeChecked);
    },
  );

  api.json(
    'GET /subscriptions/{id}/skipped',
    {
      summary: 'What it skipped or failed to fetch, and why',
      params: idParams,
      query: pageQuery,
      answer: skippedPageSchema,
    },
    async ({ params, query: { cursor = 0, limit } }) => {
      // The options judge all entries together, so the cursor is a place in that list.
      const all = await listSkipped(core, params.id);
      const end = cursor + limit;
      return { entries: all.slice(cursor, end), next: end < all.length ? end : null };
    },
  );
}

/** A request that somebody is waiting for must not wait out a hold, or a fleet without workers. */
function refuseToWait({ core, fleetWarning }: Web, url: string): void {
  const warning = fleetWarning();
  if (warning) throw new UserError(warning, 'refused');
  refuseIfBlocked(core, url);
}

const changesOf = ({ mode, ...choices }: SubscriptionEdit): Changes => ({
  ...choices,
  mode: mode === undefined ? undefined : readMode(mode),
});

const checkedAnswer = (checked: Checked, describe: (checked: Checked) => string): CheckedSubscription => ({
  ...checkedJson(checked),
  message: describe(checked),
});
