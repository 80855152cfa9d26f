import { readFileSync } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { setItemPinned } from '../../../src/actions/library/items.ts';
import { listTrash, restoreItem } from '../../../src/actions/library/trash.ts';
import { planUpgrades, queueUpgrades } from '../../../src/actions/library/upgrade.ts';
import { openBatch } from '../../../src/actions/queue/batches.ts';
import { itemJson } from '../../../src/views/json.ts';
import { closeSharedYtdlp, test } from '../../support/fixtures.js';
import { inspect, mp4, videoOnly } from '../../support/media.js';
import { queueIn } from '../../support/queue.js';

afterAll(closeSharedYtdlp);

const SMALL = mp4();
const LARGE = mp4({ size: '320x240' });
const NAME = 'Talk [talk].mp4';

/** A downloaded item 1 of 120p, whose site then offers what `offer` says. */
async function smallItem(box, { words = '', settings, info } = {}) {
  const queue = queueIn(box, { OUTPUT_TEMPLATE: '%(title)s [%(id)s].%(ext)s', ...settings });
  const formatOf = (height, body) => ({ url: box.origin.file(`/media/${height}.mp4`, body), height, ext: 'mp4' });
  let offered = { formats: [formatOf(120, SMALL)] };
  const link = box.origin.info('talk', () => ({ id: 'talk', title: 'Talk', ...info, ...offered }));
  await queue.get([link, words]);
  return {
    ...queue,
    link,
    offer(body, fields) {
      offered = { formats: [formatOf(120, SMALL), formatOf(240, body)], ...fields };
    },
    /** Returns its task. */
    async upgrade(quality) {
      const { core } = queue;
      await queueUpgrades(core, await planUpgrades(core, { ids: [1], quality }), () =>
        openBatch(core, { source: 'web' }),
      );
      await queue.drain();
      return core.tasks.get(core.queries.lastId());
    },
  };
}

test('a better file takes the name, number and pin of the old one, which comes back beside it', async ({ box }) => {
  const { core, offer, upgrade } = await smallItem(box, { settings: { WRITE_INFO_JSON: 'true' } });
  setItemPinned(core, 1, true);
  const before = box.files();
  offer(LARGE, { title: 'Renamed since' });
  await upgrade();

  expect(box.files()).toEqual(before);
  expect(readFileSync(`${box.downloads}/${NAME}`).equals(LARGE)).toBe(true);
  const history = core.items.search({ words: [], limit: 9 }).map(itemJson);
  expect(history).toMatchObject([{ id: 1, height: 240, pinned: true, files: { length: 2 } }]);
  expect(await listTrash(core)).toMatchObject([{ id: 1, reason: 'upgrade' }]);

  const { item } = await restoreItem(core, 1);
  expect(itemJson(item)).toMatchObject({ height: 120, files: [`${box.downloads}/Talk [talk] (2).mp4`] });
  expect([item.files[0].bytes, core.items.get(1).files[0].bytes]).toEqual([SMALL.length, LARGE.length]);
});

test('no media is fetched when nothing within the cap is better, also for an item without a height', async ({
  box,
}) => {
  const { core, offer, upgrade } = await smallItem(box, { settings: { YTDLP_ARGS: '--match-filter title' } });
  core.items.upgrades.setPicture(1, undefined);
  offer(LARGE);
  const fetched = box.origin.hits('/media/').length;
  expect(await upgrade(200)).toMatchObject({ kind: 'skipped', warnings: ['The site offers nothing better.'] });
  expect(box.origin.hits('/media/')).toHaveLength(fetched);
  expect(core.items.get(1).picture).toEqual({ width: 160, height: 120 });
});

test('the old file stays when the new one is not better, not as long, silent or another video', async ({ box }) => {
  const { core, offer, upgrade } = await smallItem(box);
  for (const [body, fields, reason] of [
    [mp4({ pitch: 220 }), {}, /no better/],
    [mp4({ size: '320x240', seconds: 2 }), {}, /lasts 2.* the old one 3/],
    [videoOnly('320x240'), {}, /no sound/],
    [LARGE, { id: 'other' }, /another video/],
    [LARGE, { duration: 60 }, /may not be whole/],
  ]) {
    offer(body, fields);
    expect(await upgrade()).toMatchObject({ kind: 'skipped', warnings: [expect.stringMatching(reason)] });
  }
  expect([box.files(), await listTrash(core)]).toEqual([[NAME], []]);
  expect(readFileSync(`${box.downloads}/${NAME}`).equals(SMALL)).toBe(true);
});

test('after an upgrade to a higher cap, the link is a duplicate with either cap', async ({ box }) => {
  const { core, get, link, offer, upgrade } = await smallItem(box, { words: '120p' });
  offer(LARGE);
  await upgrade(1080);
  await get([link, '120p'], [link]);
  expect([box.files(), core.items.get(1).picture.height]).toEqual([[NAME], 240]);
});

test('an episode keeps its files and tags, and its chapters are replaced with it', async ({ box }) => {
  const chapters = [0, 1].map((at) => ({ start_time: at * 2, end_time: at + 2, title: `Part ${at}` }));
  const info = { channel: 'Cook', channel_id: 'c1', upload_date: '20240315', chapters };
  const { core, offer, upgrade } = await smallItem(box, { words: 'template:tv chapters', info });
  const before = box.files();
  offer(LARGE);
  await upgrade();
  expect(box.files()).toEqual(before);
  const videos = core.items
    .filesOf(1)
    .filter(({ path }) => path.endsWith('.mp4'))
    .map(({ path }) => inspect(path));
  expect(videos.map(({ video }) => video[0].height)).toEqual([240, 240, 240]);
  expect(videos[0].tags.show).toBe('Cook');
});
