import * as z from 'zod';
import { createDownloadLink } from '../../../actions/access/download-links.ts';
import { deleteItemById, requireItem, searchItems, setItemPinned } from '../../../actions/library/items.ts';
import { withPicture } from '../../../actions/library/pictures.ts';
import { isBeyondLimit } from '../../../actions/library/retention.ts';
import { describeDeleted, describePinned } from '../../../views/library/items.ts';
import { jpegResponse } from '../../files/artwork-cache.ts';
import { mediaTypeOf, UNKNOWN_TYPE } from '../../files/media-types.ts';
import { requireFile, sendItemFile } from '../../files/send-file.ts';
import { toWebVtt } from '../../files/subtitles.ts';
import { HttpError } from '../../http/errors.ts';
import type { Web } from '../../web.ts';
import { itemAnswer, readPage } from '../answers.ts';
import type { Endpoints } from '../endpoints.ts';
import { expiringLinkSchema, flagText, idParams, idText, pageQuery } from '../schemas/common.ts';
import { deletedSchema, itemPageSchema, itemSchema, pinnedSchema } from '../schemas/items.ts';

const WEB_VTT = mediaTypeOf('subtitles.vtt');

const searchQuery = pageQuery.extend({
  q: z.string().max(200).default('').describe('Words that must all stand in the title or the uploader'),
  subscription: idText.optional(),
});

const fileParams = idParams.extend({ index: z.coerce.number().int().min(0).describe('0 is the video or the audio') });

export function itemRoutes(api: Endpoints, web: Web): void {
  const { core } = web;

  api.json(
    'GET /items',
    { summary: 'Finished downloads, newest first', query: searchQuery, answer: itemPageSchema },
    ({ query }) => {
      const words = query.q.split(/\s+/).filter(Boolean);
      const search = { words, before: query.cursor, subscriptionId: query.subscription };
      const { rows, next } = readPage(query.limit, (limit) => searchItems(core, { ...search, limit }));
      return { items: rows.map(itemAnswer), next };
    },
  );

  api.json('GET /items/{id}', { summary: 'One item', params: idParams, answer: itemSchema }, async ({ params }) =>
    itemAnswer(await withPicture(requireItem(core, params.id))),
  );

  api.json(
    'PATCH /items/{id}',
    { summary: 'Pin or unpin', params: idParams, body: z.strictObject({ pinned: z.boolean() }), answer: pinnedSchema },
    async ({ params, body }) => {
      const item = setItemPinned(core, params.id, body.pinned);
      return { ...itemAnswer(item), message: describePinned(item, await isBeyondLimit(core, item)) };
    },
  );

  api.json(
    'DELETE /items/{id}',
    { summary: 'Move an item to the trash', params: idParams, answer: deletedSchema },
    async ({ params }) => {
      const result = await deleteItemById(core, params.id);
      return { count: result.deleted.length, message: describeDeleted(result), inTrash: result.isInTrash };
    },
  );

  api.raw(
    'GET /items/{id}/files/{index}',
    {
      summary: 'A file, with ranges',
      params: fileParams,
      query: z.object({ download: flagText.describe('Have the browser save it') }),
      type: UNKNOWN_TYPE,
    },
    ({ params, query, context }) =>
      sendItemFile(web, context, requireItem(core, params.id), { index: params.index, asAttachment: query.download }),
  );

  api.json(
    'POST /items/{id}/files/{index}/link',
    {
      summary: 'A link that opens this file for a day, without signing in',
      params: fileParams,
      answer: expiringLinkSchema,
    },
    ({ params }) => createDownloadLink(core, params.id, params.index),
  );

  api.raw(
    'GET /items/{id}/subtitles/{index}',
    { summary: 'A subtitle file as WebVTT', params: fileParams, type: 'text/vtt' },
    async ({ params: { id, index }, context }) => {
      const item = requireItem(core, id);
      const { path, role } = requireFile(item, index);
      if (role !== 'subtitle') throw new HttpError('not_found', `File ${index} of item ${id} holds no subtitles.`);
      if (mediaTypeOf(path) === WEB_VTT) return sendItemFile(web, context, item, { index });
      return new Response(await toWebVtt(path), { headers: { 'content-type': WEB_VTT } });
    },
  );

  api.raw(
    'GET /items/{id}/thumbnail',
    { summary: 'A small picture, or status 204 when the item has none', params: idParams, type: 'image/jpeg' },
    async ({ params, context }) => {
      const picture = await web.artwork.pictureOf(requireItem(core, params.id), 'thumbnail', context.req.raw.signal);
      return picture.length > 0 ? jpegResponse(picture) : new Response(null, { status: 204 });
    },
  );
}
