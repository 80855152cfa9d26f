import * as z from 'zod';
import { emptyTrash, listTrash, restoreAll, restoreItem } from '../../../actions/library/trash.ts';
import {
  describeEmptied,
  describeRestored,
  describeRestoredItem,
  describeTrashed,
  trashedJson,
} from '../../../views/library/trash.ts';
import type { Web } from '../../web.ts';
import type { Endpoints } from '../endpoints.ts';
import { countSchema, idParams, pageQuery } from '../schemas/common.ts';
import { trashPageSchema } from '../schemas/items.ts';

const emptyQuery = z.object({
  upTo: z.coerce
    .number()
    .int()
    .min(0)
    .optional()
    .describe('The `number` of an item in the trash. What was deleted later stays'),
});

export function trashRoutes(api: Endpoints, { core }: Web): void {
  api.json(
    'GET /trash',
    { summary: 'Deleted items that can come back, last deleted first', query: pageQuery, answer: trashPageSchema },
    async ({ query: { limit, cursor } }) => {
      const found = await listTrash(core, limit + 1, cursor);
      const rows = found.slice(0, limit);
      return {
        items: rows.map((one) => ({
          ...trashedJson(one),
          number: one.number,
          bytes: one.bytes,
          summary: describeTrashed(one, core.clock()),
        })),
        next: found.length > limit ? (rows.at(-1)?.number ?? null) : null,
      };
    },
  );

  api.json(
    'POST /trash/{id}/restore',
    { summary: 'Bring an item back, and pin it', params: idParams, answer: countSchema },
    async ({ params }) => ({ count: 1, message: describeRestoredItem(await restoreItem(core, params.id)) }),
  );

  api.json('POST /trash/restore', { summary: 'Bring every item back, and pin them', answer: countSchema }, async () => {
    const restored = await restoreAll(core);
    return { count: restored.items.length, message: describeRestored(restored).join('\n') };
  });

  api.json(
    'DELETE /trash',
    { summary: 'Delete what the trash holds for good', query: emptyQuery, answer: countSchema },
    async ({ query }) => {
      const emptied = await emptyTrash(core, query.upTo);
      return { count: emptied.count, message: describeEmptied(emptied).join('\n') };
    },
  );
}
