import { once } from 'node:events';
import { readdirSync, readlinkSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { finish } from '../support/items.js';
import { audioOnly, inspect, mp4 } from '../support/media.js';
import { until } from '../support/sandbox.js';
import { send, webIn } from '../support/web.js';

test('a file is served in ranges, and only where the client has not got it', async ({ box }) => {
  const { api, addItem } = await webIn(box);
  addItem('a.mp4', '0123456789');
  const { headers } = await api('HEAD items/1/files/0');
  expect(headers).toMatchObject({ 'content-length': '10', 'content-type': 'video/mp4', 'accept-ranges': 'bytes' });
  const cases: [headers: object, status: number, text: string, range?: string][] = [
    [{ range: 'bytes=2-4' }, 206, '234', 'bytes 2-4/10'],
    [{ range: 'bytes=0-0' }, 206, '0', 'bytes 0-0/10'],
    [{ range: 'bytes=7-99' }, 206, '789', 'bytes 7-9/10'],
    [{ range: 'bytes=-3' }, 206, '789', 'bytes 7-9/10'],
    [{ range: 'bytes=10-' }, 416, '', 'bytes */10'],
    [{ range: 'bytes=5-2' }, 200, '0123456789'],
    [{ range: 'bytes=8-', 'if-range': headers.etag }, 206, '89', 'bytes 8-9/10'],
    [{ range: 'bytes=8-', 'if-range': '"older"' }, 200, '0123456789'],
    [{ 'if-none-match': `"other", W/${headers.etag}` }, 304, ''],
    [{ 'if-modified-since': headers['last-modified'] }, 304, ''],
  ];
  for (const [sent, status, text, range] of cases) {
    const answer = await api('GET items/1/files/0', undefined, sent);
    expect([answer.status, answer.text, answer.headers['content-range']], JSON.stringify(sent)).toEqual([
      status,
      text,
      range,
    ]);
  }
});

test('a file of many chunks arrives whole', async ({ box }) => {
  const { api, addItem } = await webIn(box);
  const content = Buffer.alloc(3_000_001, 'abcdefg');
  addItem('a.mp4', content);
  expect((await api('GET items/1/files/0')).bytes.equals(content)).toBe(true);
});

test.runIf(process.platform === 'linux')('a client that leaves early keeps no file open', async ({ box }) => {
  const { root, bearer, api, addItem } = await webIn(box);
  addItem('a.mp4', Buffer.alloc(20e6));
  const warnings: Error[] = [];
  const noteWarning = (warning: Error) => warnings.push(warning);
  process.on('warning', noteWarning);
  for (let round = 0; round < 10; round++) {
    const sent = request(`${root}/api/v1/items/1/files/0`, { headers: bearer }).on('error', () => {});
    await once(sent.end(), round % 2 ? 'finish' : 'response');
    sent.destroy();
  }
  await api('HEAD items/1/files/0');
  await until(() => !openPaths().includes(`${box.downloads}/a.mp4`));
  process.off('warning', noteWarning);
  // Node warns when the garbage collector closes a file.
  expect(warnings).toEqual([]);
});

test.for(['page.html', 'drawing.svg', 'feed.xml'])(
  'a downloaded %s is never served as a page',
  async (name, { box }) => {
    const { api, addItem } = await webIn(box);
    addItem(name, '<script>alert(1)</script>');
    expect((await api('GET items/1/files/0')).headers).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-disposition': expect.stringMatching(/^attachment/),
      'x-content-type-options': 'nosniff',
      'content-security-policy': expect.stringMatching(/default-src 'none'.*sandbox/),
    });
  },
);

test('no path in a request leads to a file', async ({ box }) => {
  const { root, token, bearer, addItem } = await webIn(box);
  addItem('a.mp4', 'film');
  box.write('private.txt', 'private');
  box.write('downloads/unrecorded.mp4', 'private');
  for (const path of [
    '/../server.js',
    '/..%2Fserver.js',
    '/api/v1/items/1/files/..%2Fprivate.txt',
    `/metube/${token}/download/..%2Fprivate.txt`,
    `/metube/${token}/download/unrecorded.mp4`,
  ])
    expect([400, 404], path).toContain((await send(root, { path, headers: bearer })).status);
});

test('a file that was removed by hand is reported as gone', async ({ box }) => {
  const { api, addItem } = await webIn(box);
  addItem('a.mp4', 'film');
  rmSync(`${box.downloads}/a.mp4`);
  expect((await api('GET items/1/files/0')).json).toEqual({
    code: 'not_found',
    error: 'The file is no longer on the disk.',
  });
});

test('a thumbnail is made from the video once, and audio without a cover has none', async ({ box }) => {
  const { api, addItem } = await webIn(box);
  addItem('100%d.mp4', mp4(), { details: { duration: 3 } });
  addItem('b.m4a', audioOnly());
  const { bytes } = await api('GET items/1/thumbnail');
  expect(inspect(box.write('thumbnail.jpg', bytes)).video).toMatchObject([{ codec_name: 'mjpeg', width: 160 }]);
  rmSync(`${box.downloads}/100%d.mp4`);
  expect((await api('GET items/1/thumbnail')).bytes).toEqual(bytes);
  expect((await api('GET items/2/thumbnail')).status).toBe(204);
});

test('SubRip subtitles are listed with their language and served as WebVTT', async ({ box }) => {
  const { core, root, bearer, api } = await webIn(box);
  const subtitles = box.write('downloads/a.pt-BR.srt', '1\n00:00:01,000 --> 00:00:02,500\nOlá\n');
  finish(core, 'https://example.org/a', [box.write('downloads/a.mp4', 'film'), subtitles]);
  const [{ language, url }] = (await api('GET items/1')).json.subtitles;
  expect(language).toBe('pt-BR');
  expect((await send(`${root}/${url}`, { headers: bearer })).text).toMatch(/^WEBVTT\n\n00:01.000 --> 00:02.500\nOlá/);
});

function openPaths(): string[] {
  return readdirSync('/proc/self/fd').flatMap((descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`);
    } catch {
      return [];
    }
  });
}
