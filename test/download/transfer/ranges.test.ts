import { afterAll, describe, expect } from 'vitest';
import { closeSharedYtdlp, cookieFile, test, workerIn } from '../../support/fixtures.js';
import { inspect } from '../../support/media.js';
import { gate } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';
import { countConnections, holdRanges, interruptAt, MB, numbered, RATE, rangesAsked, splitVideo } from './server.js';

afterAll(closeSharedYtdlp);

const body = numbered('first');
const other = numbered('other');
const large = (box, id = 'a', file = {}, info = {}) =>
  box.origin.video(id, { body, file: { rate: RATE, ...file }, ...info });
const isSaved = (box, bytes, id = 'a') => box.read(`Video ${id} [${id}].mp4`).equals(bytes);

test.for(['warm', 'plain'])(
  'a large file comes in several ranges at once, with the %s runner',
  async (runner, { box }) => {
    const held = gate();
    const link = large(box, 'a', { gate: held });
    holdRanges(box.origin, held);
    const seen = countConnections(box.origin);
    const outcome = workerIn(box, runner === 'plain' ? { YTDLP_RUNNER: runner } : {}).fetch(link);
    await until(() => seen.open.size >= 6);
    held.open();
    await outcome;
    expect(isSaved(box, body)).toBe(true);
  },
);

test('a small file takes one request', async ({ box }) => {
  await workerIn(box).fetch(large(box, 'a', { rate: 0 }, { body: numbered('small', 3 * MB) }));
  expect(box.origin.hits('/media/').map(({ headers }) => headers.range)).toEqual([undefined]);
});

test("no range is larger than the format's chunk size", async ({ box }) => {
  await workerIn(box).fetch(large(box, 'a', {}, { downloader_options: { http_chunk_size: MB / 2 } }));
  expect(isSaved(box, body)).toBe(true);
  expect(rangesAsked(box.origin)).toHaveLength(box.origin.hits('/media/').length);
  expect(Math.max(...rangesAsked(box.origin).map(({ bytes }) => bytes))).toBeLessThanOrEqual(MB / 2);
});

test("every range has the format's headers, the cookies and the link's password", async ({ box }) => {
  const link = large(box, 'a', {}, { http_headers: { Referer: 'http://127.0.0.1/page' } }).replace('//', '//me:pw@');
  const worker = workerIn(box, { YTDLP_ARGS: `--cookies ${box.write('cookies.txt', cookieFile('mine'))}` });
  await worker.fetch(link);
  const sent = box.origin
    .hits('/media/')
    .map(({ headers }) => [headers.referer, headers.cookie, headers.authorization]);
  expect(sent.length).toBeGreaterThan(2);
  expect(new Set(sent.map(String))).toEqual(new Set([`http://127.0.0.1/page,session=mine,Basic ${btoa('me:pw')}`]));
});

test('the tasks of a site share its connections', async ({ box }) => {
  const held = gate();
  const links = ['a', 'b'].map((id) => large(box, id, { rate: 0, gate: held }, { body: numbered(id, 8 * MB) }));
  holdRanges(box.origin, held);
  const seen = countConnections(box.origin);
  const { fetch } = workerIn(box, { SITE_CONNECTIONS: '3' });
  const outcomes = Promise.all(links.map((link) => fetch(link)));
  await until(() => seen.peakFiles === 2 && seen.open.size >= 4);
  const atOnce = seen.open.size;
  held.open();
  expect((await outcomes).map(({ kind }) => kind)).toEqual(['files', 'files']);
  // Each has a connection of its own, and two are shared.
  expect(atOnce).toBe(4);
});

describe('a server that turns ranges down', () => {
  const ignore = (request) => void delete request.headers.range;
  test.for([
    ['ignores them', ignore],
    ['answers 416', ({ headers }) => headers.range && 416],
    ['answers 403', ({ headers }) => headers.range && 403],
    ['answers 429 to all but one', ({ headers }) => /^bytes=[2-9]/.test(headers.range ?? '') && 429],
  ])('gets one connection, now and for the next video, when it %s', async ([, refuse], { box }) => {
    const [first, next] = [large(box, 'a', { rate: 2 * RATE }), large(box, 'b', { rate: 0 })];
    countConnections(box.origin, refuse);
    await workerIn(box).fetch(first);
    await workerIn(box).fetch(next);
    expect(isSaved(box, body) && isSaved(box, body, 'b')).toBe(true);
    expect(box.origin.hits('/media/b')).toHaveLength(1);
  });

  test('does not slow another site', async ({ box }) => {
    const [first, elsewhere] = [large(box, 'a', { rate: 2 * RATE }), large(box, 'b', {}, { site: 2 })];
    countConnections(box.origin, ({ url, headers }) => url.includes('/a.') && headers.range && 403);
    await workerIn(box).fetch(first);
    await workerIn(box).fetch(elsewhere);
    expect(box.origin.hits('/media/b').length).toBeGreaterThan(2);
  });
});

test('a range whose connection breaks is fetched again', async ({ box }) => {
  const link = large(box);
  box.origin.intercept = () => (box.origin.hits('/media/').length === 4 ? 'reset' : undefined);
  await workerIn(box).fetch(link);
  expect(isSaved(box, body)).toBe(true);
});

describe('a file that changes', () => {
  const edited = Buffer.from(body).fill(7, MB / 2, MB / 2 + 9);
  const changes = [
    ['its size', numbered('first', 7 * MB), {}, {}],
    ['its ETag', edited, { etag: '"1"' }, { etag: '"2"' }],
    ['only its bytes', other, {}, {}],
  ];

  test.for(changes)('%s between ranges is fetched anew', async ([, changed, before, after], { box }) => {
    const link = large(box, 'a', { rate: MB, headers: before });
    box.origin.intercept = ({ headers }) => {
      if (headers.range) box.origin.file('/media/a.mp4', changed, { headers: after });
    };
    await workerIn(box).fetch(link);
    expect(isSaved(box, changed)).toBe(true);
  });

  test.for(changes)('%s between attempts is fetched anew', async ([, changed, before, after], { box }) => {
    const { begin, fetch } = workerIn(box);
    const link = large(box, 'a', { rate: 0, gate: gate(), headers: before });
    const again = await interruptAt(box, begin(link), 2 * MB);
    box.origin.file('/media/a.mp4', changed, { headers: after });
    await fetch(link, again);
    expect(isSaved(box, changed)).toBe(true);
  });

  test('only its ETag, at every request, still arrives', async ({ box }) => {
    const link = large(box, 'a', {}, { downloader_options: { http_chunk_size: 2 * MB } });
    box.origin.intercept = () =>
      void box.origin.file('/media/a.mp4', body, { headers: { etag: `"${performance.now()}"` } });
    await workerIn(box).fetch(link);
    expect(isSaved(box, body)).toBe(true);
  });
});

describe('after a kill', () => {
  async function killHalfway(box, settings) {
    const link = large(box, 'a', { rate: 0, gate: gate() });
    const again = await interruptAt(box, workerIn(box, settings).begin(link), 2 * MB);
    box.origin.file('/media/a.mp4', body, { rate: RATE });
    box.origin.requests.length = 0;
    return (next) => workerIn(box, next).fetch(link, again);
  }

  test('what has arrived is not fetched again', async ({ box }) => {
    await (await killHalfway(box))();
    expect(isSaved(box, body)).toBe(true);
    expect(Math.min(...rangesAsked(box.origin).map(({ from }) => from))).toBeGreaterThan(MB);
    expect(rangesAsked(box.origin)).toHaveLength(box.origin.hits('/media/').length);
  });

  test.for([
    ['aria2c', {}, { USE_ARIA2C: 'true' }],
    ['the ranges', { USE_ARIA2C: 'true' }, {}],
  ])('a change to %s gives the right bytes', async ([, before, after], { box }) => {
    await (await killHalfway(box, before))(after);
    expect(isSaved(box, body)).toBe(true);
  });
});

test('the partial mode keeps the beginning of a large file that is cut', async ({ box }) => {
  const outcome = await workerIn(box).fetch(large(box, 'a', { cut: 0.75 }), { words: 'partial' });
  expect(outcome.warnings.join()).toMatch(/of the announced 6,291,456 bytes arrived/);
  const kept = box.read('Video a [a].mp4');
  expect(kept.length).toBeGreaterThan(4 * MB);
  expect(kept.equals(body.subarray(0, kept.length))).toBe(true);
});

test('ranges that stop coming end as a stall', async ({ box }) => {
  const outcome = await workerIn(box, { STALL_TIMEOUT: '1' }).fetch(large(box, 'a', { gate: gate() }));
  expect(outcome.failure).toMatchObject({
    class: 'network',
    message: expect.stringMatching(/Nothing arrived/),
  });
});

describe('picture and sound', () => {
  const hasBoth = (box) => {
    const { video, audio } = inspect(`${box.downloads}/${box.files()[0]}`);
    return video.length === 1 && audio.length === 1;
  };

  test('are fetched together', async ({ box }) => {
    const held = gate();
    const outcome = workerIn(box).fetch(splitVideo(box.origin, { gate: held }));
    await until(() => box.origin.hits('/media/a').length > 0);
    held.open();
    await outcome;
    expect(hasBoth(box)).toBe(true);
  });

  test('come one after the other from a server that allows one connection', async ({ box }) => {
    const held = gate();
    const link = splitVideo(box.origin, { gate: held });
    countConnections(box.origin, (_, open) => {
      if (open > 0) held.open();
      return open > 0 && 503;
    });
    await workerIn(box).fetch(link);
    expect(hasBoth(box)).toBe(true);
  });

  test.for(['v.mp4', 'a.m4a'])('fail together when %s is gone', async (name, { box }) => {
    const link = splitVideo(box.origin);
    box.origin.routes.delete(`/media/${name}`);
    expect((await workerIn(box).fetch(link)).failure.message).toMatch(/404/);
    expect(box.files()).toEqual([]);
  });
});

test.for(['warm', 'plain'])('a small direct link takes one request, with the %s runner', async (runner, { box }) => {
  const small = numbered('small', 3 * MB);
  await workerIn(box, { YTDLP_RUNNER: runner }).fetch(box.origin.file('/media/a.mp4', small));
  expect([box.read('a [a].mp4').equals(small), box.origin.hits('/media/').length]).toEqual([true, 1]);
});

test('a large direct link goes on in ranges after its first request', async ({ box }) => {
  await workerIn(box).fetch(box.origin.file('/media/a.mp4', body, { rate: RATE }));
  expect(box.read('a [a].mp4').equals(body)).toBe(true);
  expect(box.origin.hits('/media/').length - rangesAsked(box.origin).length).toBe(1);
  expect(rangesAsked(box.origin).length).toBeGreaterThan(0);
});
