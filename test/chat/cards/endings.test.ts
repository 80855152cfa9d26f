import { expect } from 'vitest';
import { redrawWait } from '../../../src/chat/cards/redraw-wait.ts';
import { chatIn } from '../../support/chat.js';
import { test } from '../../support/fixtures.js';

const labels = ({ buttons }) => buttons.map(({ text }) => text);
const failure = (more) => ({ kind: 'failed', failure: { class: 'unavailable', message: 'Cut short', ...more } });

test('a lone link rings once, with its file, and the card shows no path or counts', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask('a');
  const card = await box.sees(/Waiting|Starting/);
  chat.download(1);
  await chat.settled();
  const [, video] = box.telegram.messages;
  expect(box.telegram.messages.map(({ silent }) => silent)).toEqual([true, false]);
  expect(card.text).toBe('✅ Video 1 #1 · video up to 1080p\nFinished');
  expect([video.file.caption, labels(video)]).toEqual(['Video 1', ['Audio', 'Other quality', 'Details']]);
  expect(chat.sentMessages.subjectOf(video.chat, video.id)).toMatchObject({ taskId: 1 });
});

test('a lone link that fails rings once too', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask('a');
  await box.sees(/Waiting|Starting/);
  chat.end(1, failure());
  await chat.settled();
  expect(box.telegram.messages.map(({ silent }) => silent)).toEqual([true, false]);
});

test('a skipped video says why, and counts apart in a list', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask('a');
  chat.ask(['b', 'c']);
  for (const id of [1, 2]) chat.end(id, { kind: 'skipped', reason: 'It is a short.' });
  chat.download(3);
  await chat.settled();
  expect(box.telegram.messages.map(({ text }) => text)).toEqual([
    expect.stringMatching(/^⏭.*\nSkipped. It is a short.$/),
    expect.stringContaining('1 of 2 finished · 1 skipped'),
  ]);
});

test('only a failure that left a part offers to keep it', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask('a');
  chat.ask('b');
  chat.end(1, failure());
  chat.end(2, failure({ canKeepPartial: true }));
  await chat.settled();
  expect(box.telegram.messages.map(labels)).toEqual([['Retry'], ['Retry', 'Keep what arrived']]);
});

test('the card of a long download is edited less and less often', () => {
  expect([0, 60, 300, 36_000].map((age) => redrawWait(age, true))).toEqual([2, 6, 30, 60]);
});
