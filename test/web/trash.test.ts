import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { Library } from '../support/library.js';
import { webIn } from '../support/web.js';

async function withTrash(box, names) {
  const web = await webIn(box);
  for (const name of names) await web.api(`DELETE items/${web.addItem(name, 'x')}`);
  return web;
}

test('the trash comes in pages, last deleted first', async ({ box }) => {
  const { api } = await withTrash(box, ['a.mp4', 'b.mp4', 'c.mp4']);
  const first = (await api('GET trash?limit=2')).json;
  const second = (await api(`GET trash?limit=2&cursor=${first.next}`)).json;
  expect([first.items, second]).toMatchObject([[{ id: 3 }, { id: 2 }], { items: [{ id: 1 }], next: null }]);
});

test('all items are restored at once', async ({ box }) => {
  const { api } = await withTrash(box, ['a.mp4', 'b.mp4']);
  expect([(await api('POST trash/restore')).json.count, box.files()]).toEqual([2, ['a.mp4', 'b.mp4']]);
});

test('the trash is emptied up to the item that was seen last', async ({ box }) => {
  const { api } = await withTrash(box, ['a.mp4', 'b.mp4']);
  await api(`DELETE trash?upTo=${(await api('GET trash')).json.items[1].number}`);
  expect((await api('GET status')).json.trash).toEqual({ count: 1, bytes: 1, days: 7 });
});

test('a limit that waits says why, and is applied by a prune', async ({ box }) => {
  const { api, core } = await webIn(box);
  const library = new Library(box, undefined, core);
  const id = await library.follow(['b', 'a']);
  core.subscriptions.limits.beginWait(id, { cause: 'restore', until: null });
  const edited = (await api(`PATCH subscriptions/${id}`, { keep: 1 })).json;
  const counts = [await api(`GET subscriptions/${id}/prune`), await api(`POST subscriptions/${id}/prune`)];
  expect([edited.limitWaitsBecause, counts.map(({ json }) => json.count), library.videos()]).toEqual([
    'the database was restored from a backup',
    [1, 1],
    ['b'],
  ]);
});
