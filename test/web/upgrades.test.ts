import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { mp4 } from '../support/media.js';
import { webIn } from '../support/web.js';

test('an item that was stored without a height gets it from its file', async ({ box }) => {
  const { api, addItem } = await webIn(box);
  expect((await api(`GET items/${addItem('a.mp4', mp4())}`)).json.height).toBe(120);
});

test('asking twice for an upgrade queues one task', async ({ box }) => {
  const { api, addItem } = await webIn(box);
  const id = addItem('a.mp4', mp4());
  for (const _ of [1, 2]) expect((await api(`POST items/${id}/upgrade`, { quality: 720 })).json.count).toBe(1);
  expect((await api('GET tasks?status=pending')).json.tasks).toMatchObject([{ upgradeOf: id, mode: '720p' }]);
});

test.for([
  ['audio', { options: { mode: { audio: 'mp3' } } }, /It is audio/],
  ['a recording', { live: true }, /It is a recording/],
  ['an item at its cap', { options: { mode: { quality: 120 } } }, /It has 120p, and the cap is 120p/],
])('%s is left out with the reason', async ([, outcome, reason], { box }) => {
  const { api, addItem } = await webIn(box);
  const { json } = await api(`POST items/${addItem('a.mp4', mp4(), outcome)}/upgrade`, {});
  expect(json).toEqual({ count: 0, message: expect.stringMatching(reason) });
});
