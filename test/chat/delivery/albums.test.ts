import { expect } from 'vitest';
import { fittingQuality } from '../../../src/chat/delivery/fitting-quality.ts';
import { chatIn } from '../../support/chat.js';
import { test } from '../../support/fixtures.js';
import { audioOnly } from '../../support/media.js';

const entries = (count) =>
  Array.from({ length: count }, (_, index) => ({ url: `https://videos.example/part${index}`, position: {} }));
const post = (count) => ({ kind: 'entries', title: 'A post', entries: entries(count), post: true, warnings: [] });
const rings = ({ messages }) => messages.filter(({ silent }) => !silent).length;

test('the videos of a post come as an album, and again by id when its link is repeated', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask('post');
  await box.sees(/Waiting|Starting/);
  chat.end(1, post(2));
  chat.download(2);
  chat.download(3);
  await chat.settled();
  chat.ask('post');
  chat.end(4, post(2));
  await chat.settled();
  const albums = box.telegram.calls.filter(({ method }) => method === 'sendMediaGroup');
  expect(albums.map(({ payload }) => payload.media.map(({ caption }) => caption))).toEqual(
    Array(2).fill(['A post', undefined]),
  );
  expect(box.telegram.messages.flatMap(({ file }) => file?.via ?? [])).toEqual(['attach', 'attach', 'id', 'id']);
  expect(box.telegram.messages.filter(({ file, silent }) => !file && !silent)).toEqual([]);
});

test('what cannot be in an album is sent one by one, and rings once', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask('post');
  chat.end(1, post(2));
  chat.download(2, '2.m4a', audioOnly());
  chat.download(3);
  await chat.settled();
  expect(box.telegram.messages.flatMap(({ file }) => file?.kind ?? [])).toEqual(['audio', 'video']);
  expect(rings(box.telegram)).toBe(1);
});

const sized = [
  { quality: 2160, bytes: 400 },
  { quality: 1080, bytes: 100 },
  { quality: 720, bytes: 60 },
  { quality: 480, bytes: 30 },
];

test.for([
  ["the site's sizes", sized, { cap: 1080, bytes: 100 }, 480],
  ['the size of a clip', sized, { cap: 1080, bytes: 60 }, 720],
  ['no cap', sized, { cap: 0, bytes: 160 }, 1080],
  ['an estimate', sized.map(({ quality }) => ({ quality })), { cap: 1080, bytes: 80 }, 720],
  ['nothing small enough', sized, { cap: 1080, bytes: 500 }, undefined],
])('the best quality that fits, with %s', ([, qualities, downloaded, expected]) => {
  expect(fittingQuality(qualities, downloaded, 50)).toBe(expected);
});
