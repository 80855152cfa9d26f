import { once } from 'node:events';
import { expect } from 'vitest';
import { bareOutcome, failed } from '../../src/attempt/outcome.ts';
import { applyOutcome } from '../../src/queue/outcomes/apply-outcome.ts';
import { itemPageSchema } from '../../src/web/api/schemas/items.ts';
import { statusSchema, taskPageSchema } from '../../src/web/api/schemas/tasks.ts';
import { createApp } from '../../src/web/app.ts';
import { cookieFile, test } from '../support/fixtures.js';
import { until } from '../support/sandbox.js';
import { open, webIn } from '../support/web.js';

const links = (count: number) => Array.from({ length: count }, (_, index) => `https://example.org/${index}`).join('\n');
const modes = (box) => box.tasks().map(({ mode }) => mode);

test('POST tasks reads its text like a chat message, and counts what became of the links', async ({ box }) => {
  const { api } = await webIn(box);
  const first = await api('POST tasks', { text: 'https://example.org/a https://example.org/a ftp://x.org/b audio' });
  expect(first.json).toEqual({ queued: 1, duplicates: 1, invalid: 1 });
  expect(modes(box)).toEqual(['audio:mp3']);
});

test('words beside a link win over the mode of the request', async ({ box }) => {
  const { api } = await webIn(box);
  await api('POST tasks', { text: 'https://example.org/a 480p', mode: { audio: 'm4a', folder: 'Talks' } });
  await api('POST tasks', { text: 'https://example.org/b', mode: '720p subs:de' });
  expect(modes(box)).toEqual(['480p folder:Talks', '720p subs:de']);
});

test('a long paste is read as a list, and a last line of words counts for all of it', async ({ box }) => {
  const { api } = await webIn(box);
  await api('POST tasks', { text: `${links(2)} subs:de\n${'and so on '.repeat(3000)}\naudio please` });
  expect(modes(box)).toEqual(['audio:mp3', 'audio:mp3 subs:de']);
});

test('an account is listed as soon as its cookies are uploaded, and they are not shown', async ({ box }) => {
  const { api } = await webIn(box);
  await api('PUT accounts/me', Buffer.from(cookieFile('s3cret')));
  const { json, text } = await api('GET accounts');
  expect(json.members).toMatchObject([{ name: 'me', state: 'active' }]);
  expect(text).not.toContain('s3cret');
});

test('the preview of an edit counts what a limit would delete, and changes nothing', async ({ box }) => {
  const { api, addItem } = await webIn(box);
  await api('POST subscriptions/import', Buffer.from('https://example.org/cook'));
  for (const name of ['a.mp4', 'b.mp4', 'c.mp4']) addItem(name, 'x', { options: { subscriptionId: 1 } });
  expect((await api('POST subscriptions/1/preview', { keep: 1 })).json.count).toBe(2);
  expect((await api('GET subscriptions/1')).json.choices.keep).toBeNull();
});

test('an uploaded list is read in its own encoding, and its duplicates can be downloaded again', async ({ box }) => {
  const { api, addItem } = await webIn(box);
  addItem('0', 'film');
  const { json } = await api('POST lists?name=a.txt&details=true', Buffer.from(`\ufeff${links(3)}`, 'utf16le'));
  expect(json).toMatchObject({ queued: 2, duplicates: 1, details: { firstDuplicates: [{ id: 1 }] } });
  expect((await api(`POST batches/${json.details.batch}/download-again`)).json.count).toBe(1);
});

test('every error has one shape, and names its cause', async ({ box }) => {
  const { api } = await webIn(box);
  const text = 'https://example.org/a';
  const cases: [route: string, body: unknown, status: number, code: string, cause: RegExp][] = [
    ['POST tasks', Buffer.from('{'), 400, 'invalid', /not valid JSON/],
    ['POST tasks', { url: text }, 400, 'invalid', /text: .*"url"/],
    ['POST tasks', { text: 'hello' }, 400, 'invalid', /no link/],
    ['POST tasks', { text, mode: { folder: '../up' } }, 400, 'invalid', /below DOWNLOAD_DIR/],
    ['POST tasks', { text, mode: { quality: 5 } }, 400, 'invalid', /no mode/],
    ['POST tasks', { text: cookieFile('x') }, 400, 'invalid', /holds cookies/],
    ['POST tasks', { text: 'x'.repeat(2 ** 20) }, 413, 'too_large', /1.0 MB/],
    ['GET tasks?limit=501', undefined, 400, 'invalid', /limit/],
    ['GET tasks/x', undefined, 400, 'invalid', /id/],
    ['GET tasks/7', undefined, 404, 'not_found', /no task 7/],
    ['DELETE items/7', undefined, 404, 'not_found', /no item 7/],
    ['GET feeds/7', undefined, 404, 'not_found', /no subscription 7/],
    ['GET nothing', undefined, 404, 'not_found', /nothing/],
    ['POST tokens', { name: 'test' }, 409, 'refused', /already/],
    ['PUT accounts/..%2Fup', Buffer.from(cookieFile('x')), 400, 'invalid', /name/],
  ];
  for (const [route, body, status, code, cause] of cases) {
    const answer = await api(route, body, { connection: 'keep-alive' });
    expect([answer.status, answer.json], route).toEqual([status, { code, error: expect.stringMatching(cause) }]);
  }
  expect(box.tasks()).toEqual([]);
});

test('a body with no stated length is refused at the limit too', async ({ box }) => {
  const { api } = await webIn(box);
  const headers = { 'transfer-encoding': 'chunked', connection: 'keep-alive' };
  expect((await api('POST tasks', { text: 'x'.repeat(2 ** 20) }, headers)).status).toBe(413);
});

test('cursors give every row once, also when rows are added between pages', async ({ box }) => {
  const { api } = await webIn(box);
  await api('POST tasks', { text: links(5) });
  const first = taskPageSchema.parse((await api('GET tasks?limit=3')).json);
  await api('POST tasks', { text: 'https://example.org/late' });
  const second = taskPageSchema.parse((await api(`GET tasks?limit=2&cursor=${first.next}`)).json);
  expect([...first.tasks, ...second.tasks].map(({ id }) => id)).toEqual([5, 4, 3, 2, 1]);
  expect(second.next).toBeNull();
  expect((await api('GET tasks?status=pending&limit=1&cursor=2')).json.tasks).toMatchObject([{ id: 3 }]);
});

test('a task says why it waits, and hides the password of its link', async ({ box }) => {
  const { api } = await webIn(box);
  await api('POST queue/pause');
  await api('POST tasks', { text: 'https://me:hunter2@example.org/a' });
  expect((await api('GET tasks/1')).json).toMatchObject({
    url: 'https://me:***@example.org/a',
    wait: 'The queue is paused: an admin paused it',
  });
});

test('failures come by cause with a remedy, and one cause can be retried', async ({ box }) => {
  const { core, api } = await webIn(box);
  await api('POST tasks', { text: links(3) });
  for (const [index, cause] of (['drm', 'unavailable', 'unavailable'] as const).entries())
    applyOutcome(core, core.tasks.claim(index + 1, 'test'), bareOutcome(failed(cause, 'No.')));
  expect((await api('GET failures')).json.failures).toMatchObject([
    { class: 'unavailable', count: 2, remedy: expect.stringContaining('browser') },
    { class: 'drm', count: 1 },
  ]);
  expect((await api('GET tasks?failure=drm')).json.tasks).toMatchObject([{ id: 1 }]);
  await api('POST queue/retry', { failure: 'unavailable' });
  expect(box.tasks().map(({ status }) => status)).toEqual(['failed', 'pending', 'pending']);
});

test('items are searched within a subscription, pinned and deleted', async ({ box }) => {
  const { api, addItem } = await webIn(box);
  addItem('a.mp4', 'a', { title: 'Soup by hand' });
  addItem('b.mp4', 'b', { title: 'Soup', options: { subscriptionId: 4 } });
  addItem('c.mp4', 'c', { title: 'Bread', options: { subscriptionId: 4 } });
  const found = async (query: string) =>
    itemPageSchema.parse((await api(`GET items?${query}`)).json).items.map(({ id }) => id);
  expect([await found('q=soup'), await found('subscription=4'), await found('q=soup&subscription=4')]).toEqual([
    [2, 1],
    [3, 2],
    [2],
  ]);
  expect((await api('PATCH items/1', { pinned: true })).json.pinned).toBe(true);
  await api('DELETE items/2');
  expect(box.files()).toEqual(['a.mp4', 'c.mp4']);
});

test('a subscription is added with choices, says what it skipped, and takes its own choices back as an edit', async ({
  box,
}) => {
  const entries = ['Soup', 'Advert'].map((title) => ({
    url: `https://example.org/${title}`,
    facts: { title },
    position: {},
  }));
  const { api } = await webIn(box, {}, async () =>
    bareOutcome({ kind: 'entries', title: 'Cook', entries, warnings: [] }),
  );
  const added = await api('POST subscriptions', {
    url: 'https://example.org/cook',
    mode: 'audio',
    backlog: true,
    reject: ['advert'],
  });
  expect(added.json).toMatchObject({ id: 1, title: 'Cook', queued: 1, skipped: 1 });
  expect((await api('GET subscriptions/1/skipped')).json.entries).toMatchObject([
    { title: 'Advert', reason: 'Its title has "advert".' },
  ]);
  expect((await api('PATCH subscriptions/1', { ...added.json.choices, reject: [] })).json).toMatchObject({
    mode: 'audio:mp3',
    queued: 1,
  });
  expect((await api('POST subscriptions/import', (await api('GET subscriptions/export')).bytes)).json).toMatchObject({
    added: 0,
    duplicates: 1,
  });
});

test('the event stream carries progress and changes, and ends when its token is revoked', async ({ box }) => {
  const { core, root, bearer, api } = await webIn(box);
  const stream = await open(`${root}/api/v1/events`, { headers: bearer });
  let text = '';
  stream.on('data', (chunk) => {
    text += chunk;
  });
  await until(() => text.includes('event: change'));

  text = '';
  await api('POST tasks', { text: links(1) });
  core.tasks.noteProgress(core.tasks.claim(1, 'test'), { stage: 'downloading', worker: 'w', bytes: 5, speed: 7 });
  core.changes.notifyLocal();
  const [, data] = await until(() => /event: status\ndata: (.*"speed".*)\n/.exec(text));
  expect(statusSchema.parse(JSON.parse(data)).active).toMatchObject([{ id: 1, progress: { bytes: 5 } }]);
  expect(text).toContain('event: change');

  await Promise.all([once(stream, 'end'), api('DELETE tokens/test')]);
});

test('at most 32 event streams are open, and a closed one frees its place', async ({ box }) => {
  const { root, bearer, api } = await webIn(box);
  const streams = await Promise.all(
    Array.from({ length: 32 }, () => open(`${root}/api/v1/events`, { headers: bearer })),
  );
  expect(streams.filter(({ statusCode }) => statusCode === 200)).toHaveLength(32);
  expect((await api('HEAD events')).status).toBe(429);
  streams[0].destroy();
  await until(async () => (await api('HEAD events')).status === 200);
});

test('the OpenAPI document has every route of the API, with the rules that validate it', async ({ box }) => {
  const { service, api } = await webIn(box);
  const { paths } = (await api('GET openapi.json')).json;
  const described = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`),
  );
  const served = createApp(service, new AbortController().signal).routes.filter(({ path }) => path.startsWith('/api/'));
  expect(described.sort()).toEqual(served.map(({ method, path }) => `${method} ${path}`).sort());
  expect(paths['/api/v1/tasks'].post.requestBody.content['application/json'].schema.required).toEqual(['text']);
  expect(paths['/api/v1/tasks'].get.parameters).toContainEqual(
    expect.objectContaining({ name: 'limit', schema: expect.objectContaining({ maximum: 500 }) }),
  );
});
