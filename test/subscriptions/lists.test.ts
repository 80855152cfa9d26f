import { expect } from 'vitest';
import { exportSubscriptions, importSubscriptions } from '../../src/actions/subscription-lists.ts';
import { readList, toLinkSet } from '../../src/links/list.ts';
import { coreIn, test } from '../support/fixtures.js';

const feeds = (count) =>
  toLinkSet(Array.from({ length: count }, (_, index) => ({ url: `https://a.example/${index}` })));

test('hundreds are imported at once, and their first checks are spread over at most one interval', ({ box }) => {
  const core = coreIn(box);
  expect(importSubscriptions(core, feeds(600), { choices: { latest: 1 } })).toMatchObject({ added: 600 });
  const all = core.subscriptions.all();
  expect(all.map(({ nextCheckAt }) => nextCheckAt - core.time.now)).toEqual(all.map((_, index) => index * 6));
  expect(all.at(-1).choices.latest).toBe(1);
});

test('an import adds no link that is followed already, in whatever mode', ({ box }) => {
  const core = coreIn(box);
  importSubscriptions(core, feeds(2), { mode: { audio: 'mp3' } });
  expect(importSubscriptions(core, feeds(3))).toMatchObject({ added: 1, duplicates: 2 });
});

test('an import past the limit is refused whole', ({ box }) => {
  const core = coreIn(box);
  expect(() => importSubscriptions(core, feeds(5001))).toThrow(/one import can have 5,000/);
  expect(core.subscriptions.all()).toEqual([]);
});

test('an export reads back as the same links and titles', async ({ box }) => {
  const core = coreIn(box);
  const links = [
    { url: 'https://a.example/feed?a=1&b=2', title: 'Tom & "Jerry" <live> 🎧' },
    { url: `https://www.youtube.com/channel/UC${'a'.repeat(22)}`, title: 'Maker' },
    { url: 'https://www.youtube.com/playlist?list=PLabc', title: 'List' },
  ];
  importSubscriptions(core, toLinkSet(links));
  const opml = exportSubscriptions(core);
  expect(opml).toContain('xmlUrl="https://www.youtube.com/feeds/videos.xml?channel_id=UC');
  expect((await readList(Buffer.from(opml), { name: 'export.opml' })).links).toEqual(links);
});

test('an export has no password, and no character that XML forbids', ({ box }) => {
  const core = coreIn(box);
  importSubscriptions(core, toLinkSet([{ url: 'https://ann:secret@a.example/feed', title: 'a\u0001b\uffff' }]));
  expect(exportSubscriptions(core)).toContain('text="a b" title="a b" xmlUrl="https://ann:***@a.example/feed"');
});
