import { expect } from 'vitest';
import { modeWords } from '../../src/links/mode.ts';
import { addBodySchema, modeOfAddBody } from '../../src/web/metube/add-body.ts';
import { test } from '../support/fixtures.js';
import { send, webIn } from '../support/web.js';

const url = 'https://example.org/a';

async function metubeIn(box) {
  const web = await webIn(box);
  const base = `${web.root}/metube/${web.token}`;
  const headers = { origin: 'moz-extension://1234', 'content-type': 'text/plain' };
  const post = (path: string, body: object) =>
    send(`${base}/${path}`, { method: 'POST', headers, body: JSON.stringify(body) });
  return { ...web, base, post, history: async () => (await send(`${base}/history`)).json };
}

test.for([
  [{}, ''],
  [{ quality: 'best', format: 'any', auto_start: true, folder: null }, ''],
  [{ quality: '720', format: 'mp4' }, '720p'],
  [{ quality: 'best_ios' }, ''],
  [{ quality: 'audio' }, 'audio:m4a'],
  [{ quality: '320', format: 'MP3' }, 'audio:mp3'],
  [{ download_type: 'video', codec: 'h264', format: 'ios', quality: 480, folder: 'Talks' }, '480p folder:Talks'],
  [{ download_type: 'audio', format: 'flac', quality: 'best' }, 'audio:best'],
  [{ download_type: 'captions', format: 'srt', quality: 'best', subtitle_language: 'de' }, 'subs:de'],
  [{ clip_start: 5, clip_end: '1:20', sponsorblock: true, split_by_chapters: true }, '0:05-1:20 sponsorblock chapters'],
])('the body %j asks for "%s"', ([body, words]) => {
  expect(modeWords(modeOfAddBody(addBodySchema.parse({ url, ...body })))).toBe(words);
});

test('add queues a link once, and answers ok for its duplicate too', async ({ box }) => {
  const { post, history } = await metubeIn(box);
  for (const _ of [1, 2]) expect((await post('add', { url, quality: 'best' })).json).toEqual({ status: 'ok' });
  expect(await history()).toMatchObject({ done: [], pending: [], queue: [{ url, title: url, status: 'pending' }] });
});

test('a bad link is an error with status 200, and a bad field one with 400', async ({ box }) => {
  const { post } = await metubeIn(box);
  expect(await post('add', { url: 'file:///a.mp4' })).toMatchObject({ status: 200, json: { status: 'error' } });
  for (const body of [{}, { url, quality: 'fine' }, { url, folder: '../up' }, { url, format: 'thumbnail' }])
    expect(await post('add', body)).toMatchObject({ status: 400, json: { status: 'error', msg: expect.any(String) } });
  expect(box.tasks()).toEqual([]);
});

test('each file name of the history has no slash and downloads its own file', async ({ box }) => {
  const { base, history, addItem } = await metubeIn(box);
  const names = ['50% #1?.mp4', 'One/same.mp4', 'Two/same.mp4'];
  for (const name of names) addItem(name, name);
  const { done } = await history();
  expect(done.map(({ filename }) => filename)).toEqual(['50% #1?.mp4', '2 same.mp4', '3 same.mp4']);
  const files = await Promise.all(done.map(({ filename }) => send(`${base}/download/${encodeURIComponent(filename)}`)));
  expect(files.map(({ text }) => text)).toEqual(names);
});

test('delete takes links: it cancels in the queue, and clears from done but keeps the file', async ({ box }) => {
  const { post, history, addItem } = await metubeIn(box);
  addItem('kept.mp4', 'film');
  await post('add', { url: 'https://me:hunter2@example.org/b' });
  const { done, queue } = await history();
  await post('delete', { where: 'queue', ids: [queue[0].url, done[0].url] });
  expect(await history()).toMatchObject({ queue: [], done: [{ status: 'finished' }] });
  await post('delete', { where: 'done', ids: [done[0].url] });
  expect([(await history()).done, box.files()]).toEqual([[], ['kept.mp4']]);
});

test('other origins may call with the token, but never with credentials', async ({ box }) => {
  const { base } = await metubeIn(box);
  const headers = { origin: 'https://video.example', 'access-control-request-headers': 'content-type' };
  const preflight = await send(`${base}/add`, { method: 'OPTIONS', headers });
  expect(preflight.headers).toMatchObject({
    'access-control-allow-origin': '*',
    'access-control-allow-headers': 'content-type',
  });
  expect(preflight.headers['access-control-allow-credentials']).toBeUndefined();
});
