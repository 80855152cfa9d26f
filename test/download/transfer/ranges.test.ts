import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, describe, expect } from 'vitest';
import { closeSharedYtdlp, cookieFile, test, workerIn } from '../../support/fixtures.js';
import { inspect } from '../../support/media.js';
import { gate } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';
import {
  countConnections,
  holdRanges,
  interruptAt,
  MB,
  numbered,
  RATE,
  rangesAsked,
  rememberConnections,
  splitVideo,
} from './server.js';

afterAll(closeSharedYtdlp);

const body = numbered('first');
const other = numbered('other');
/** On a site where many connections have worked before, so that no test depends on a measured rate. */
function large(box, id = 'a', file = {}, info = {}) {
  rememberConnections(box, 16);
  return box.origin.video(id, { body, file: { rate: RATE, ...file }, ...info });
}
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

test('a site that is new gets a second connection only after bytes have come over the first', async ({ box }) => {
  const held = gate();
  const link = box.origin.video('a', { body, file: { rate: MB, gate: held } });
  const { progress, outcome } = workerIn(box).begin(link);
  await until(() => progress.at(-1)?.bytes > 0 && rangesAsked(box.origin).length > 0);
  held.open();
  await outcome;
  const [first, second] = box.origin.hits('/media/');
  expect(second.at - first.at).toBeGreaterThan(50);
});

test.for([
  ['an account gets four connections', {}, 4],
  ['an account gets what SITE_CONNECTIONS says', { SITE_CONNECTIONS: '6' }, 6],
])('%s', async ([, settings, count], { box }) => {
  const held = gate();
  const link = large(box, 'a', { gate: held }, { body: numbered('a', 12 * MB) });
  holdRanges(box.origin, held);
  const seen = countConnections(box.origin);
  const cookies = `--cookies ${box.write('cookies.txt', cookieFile('mine'))}`;
  const { progress, outcome } = workerIn(box, { YTDLP_ARGS: cookies, ...settings }).begin(link);
  await until(() => seen.open.size >= count && progress.at(-1)?.bytes > 0);
  const atOnce = seen.open.size;
  held.open();
  await outcome;
  expect(atOnce).toBe(count);
});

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

test("a second download of a site gets only its one connection while the first has all of the site's", async ({
  box,
}) => {
  const held = gate();
  const [first, second] = ['a', 'b'].map((id) =>
    large(box, id, { rate: 0, gate: held }, { body: numbered(id, 12 * MB) }),
  );
  holdRanges(box.origin, held);
  const seen = countConnections(box.origin);
  const { begin } = workerIn(box, { SITE_CONNECTIONS: '3' });
  const runs = [begin(first)];
  await until(() => seen.open.size >= 3);
  runs.push(begin(second));
  await until(() => runs[1].progress.at(-1)?.bytes > 0);
  const requests = box.origin.hits('/media/b').length;
  held.open();
  await Promise.all(runs.map(({ outcome }) => outcome));
  expect(requests).toBe(1);
});

test('a download that is refused its one connection gets one of those that another has', async ({ box }) => {
  const slow = large(box, 'a', { rate: 50_000 });
  const small = box.origin.video('b');
  const seen = countConnections(box.origin, (_, open) => open >= 4 && 401);
  const { begin, fetch } = workerIn(box, { SITE_CONNECTIONS: '4' });
  const first = begin(slow);
  await until(() => seen.open.size === 4);
  expect((await fetch(small)).kind).toBe('files');
  first.end.abort('cancel');
  await first.outcome;
});

test.for([
  ['ignores them', (request) => void delete request.headers.range],
  ['answers 416', ({ headers }) => headers.range && 416],
  ['answers 403', ({ headers }) => headers.range && 403],
  ['resets them', ({ headers, socket }) => headers.range && socket.destroy() && 500],
])(
  'a server that turns ranges down gives the file over the first connection when it %s',
  async ([, refuse], { box }) => {
    const link = large(box, 'a', { rate: 2 * RATE });
    let plainRequests = 0;
    countConnections(box.origin, (request) => (request.headers.range ? refuse(request) : void plainRequests++));
    await workerIn(box).fetch(link);
    expect([isSaved(box, body), plainRequests]).toEqual([true, 1]);
  },
);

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
  /** The first half arrives slowly in several places, and the second never, so the kill cannot come too late. */
  async function killHalfway(box, settings) {
    const link = large(box, 'a', { rate: MB / 2, gate: gate() });
    const again = await interruptAt(box, workerIn(box, settings).begin(link), MB);
    box.origin.file('/media/a.mp4', body);
    box.origin.requests.length = 0;
    return (next) => workerIn(box, next).fetch(link, again);
  }

  const notePath = (box) => `${box.downloads}/.autodl/${box.staged().find((name) => /ranges_.*json$/.test(name))}`;
  const OVERLAP = 1024;

  test('what has arrived is not asked for again', async ({ box }) => {
    const resume = await killHalfway(box);
    const { written } = JSON.parse(readFileSync(notePath(box), 'utf8'));
    await resume();
    const isThere = ({ from }) => written.some(([start, end]) => from >= start && from < end - OVERLAP);
    expect([isSaved(box, body), rangesAsked(box.origin).filter(isThere)]).toEqual([true, []]);
    expect(rangesAsked(box.origin)).toHaveLength(box.origin.hits('/media/').length);
  });

  test('what was not synced before a power cut is fetched again', async ({ box }) => {
    const resume = await killHalfway(box);
    const note = JSON.parse(readFileSync(notePath(box), 'utf8'));
    writeFileSync(notePath(box), JSON.stringify({ ...note, boot: 'earlier', synced: [] }));
    writeFileSync(notePath(box).replace(/\.json$/, ''), Buffer.alloc(body.length));
    await resume();
    expect(isSaved(box, body)).toBe(true);
  });

  test.for([
    ['aria2c', {}, { USE_ARIA2C: 'true' }],
    ['the ranges', { USE_ARIA2C: 'true' }, {}],
    ['one connection', {}, { SITE_CONNECTIONS: '1' }],
    ['yt-dlp alone', {}, { YTDLP_ARGS: '--limit-rate 1G' }],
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

describe('a file with holes whose server goes down', () => {
  /** Each answer breaks off at 2 MB or brings its range from 3 MB on. The first waits until the file has a hole. */
  function withHole(box) {
    const link = large(box);
    const hasHole = () => box.staged().some((name) => /ranges_.*part$/.test(name));
    box.origin.route('/media/a.mp4', async (request, response) => {
      const [, from = 0, to = body.length - 1] = /(\d+)-(\d+)?/.exec(request.headers.range ?? '') ?? [];
      const [start, end] = [Number(from), Number(to) + 1];
      if (start > 0 && start < 2.5 * MB) return response.writeHead(502).end();
      const range = start > 0 && { 'content-range': `bytes ${from}-${to}/${body.length}` };
      response.writeHead(range ? 206 : 200, { 'content-length': end - start, ...range });
      if (range) return response.end(body.subarray(start, end));
      response.write(body.subarray(0, 2 * MB));
      await until(hasHole);
      return response.socket.end();
    });
    return (options) => workerIn(box, { YTDLP_ARGS: '--retries 0' }).fetch(link, options);
  }

  test('can be kept', async ({ box }) => {
    expect((await withHole(box)()).failure).toMatchObject({ class: 'network', canKeepPartial: true });
  });

  test('is cut at its first hole in the partial mode', async ({ box }) => {
    const outcome = await withHole(box)({ words: 'partial' });
    expect(outcome.warnings.join()).toMatch(/of the announced 6,291,456 bytes arrived/);
    const kept = box.read('Video a [a].mp4');
    expect([kept.length > MB, kept.equals(body.subarray(0, kept.length))]).toEqual([true, true]);
  });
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

  test('both arrive when the picture is refused while the sound is being fetched', async ({ box }) => {
    const [pictureHeld, soundHeld] = [gate(), gate()];
    const link = splitVideo(box.origin, { gate: pictureHeld }, { gate: soundHeld });
    let wasRefused = false;
    const seen = countConnections(box.origin, ({ url, headers }) => {
      const resumesPicture = url === '/media/v.mp4' && headers.range;
      if (!resumesPicture || wasRefused) return undefined;
      wasRefused = true;
      for (const held of [pictureHeld, soundHeld]) held.open();
      return 429;
    });
    const { progress, outcome } = workerIn(box).begin(link);
    await until(() => seen.open.size === 2 && progress.at(-1)?.bytes > 0);
    [...seen.open].find(({ url }) => url === '/media/v.mp4').socket.destroy();
    expect([(await outcome).failure, wasRefused]).toEqual([undefined, true]);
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
  rememberConnections(box, 16);
  await workerIn(box).fetch(box.origin.file('/media/a.mp4', body, { rate: RATE }));
  expect(box.read('a [a].mp4').equals(body)).toBe(true);
  expect(box.origin.hits('/media/').length - rangesAsked(box.origin).length).toBe(1);
  expect(rangesAsked(box.origin).length).toBeGreaterThan(0);
});
