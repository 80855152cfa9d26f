import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { importSubscriptions } from '../../src/actions/subscription-lists.ts';
import { toLinkSet } from '../../src/links/list.ts';
import { test } from '../support/fixtures.js';
import { inspect, jpeg } from '../support/media.js';
import { send, webIn } from '../support/web.js';

const HOSTILE = `Tom & <b>"Jerry"</b> ]]> \u0008Снег 😀`;
const AUDIO = { mode: { audio: 'mp3' } };
const SUBSCRIBED = { ...AUDIO, subscriptionId: 1 };
const PARSE = `import json, sys, podcastparser; json.dump(podcastparser.parse('http://127.0.0.1/', sys.stdin.buffer), sys.stdout)`;

async function podcastIn(box) {
  const web = await webIn(box);
  web.core.time.now = 1_800_000_000;
  importSubscriptions(web.core, toLinkSet([{ url: 'https://me:hunter2@example.org/show?a&b', title: 'A & B' }]));
  return { ...web, url: (await web.api('GET feeds/1')).json.url };
}

const guidsAt = async (url: string) => (await send(url)).text.match(/<guid.*?<\/guid>/g) ?? [];

test.runIf(process.platform === 'linux')(
  "gPodder's parser reads a feed with true lengths, and its files",
  async ({ box }) => {
    const { url, addItem } = await podcastIn(box);
    const details = { duration: 61.4, uploadDate: '2024-03-15', description: '1 < 2\n<script>x</script>' };
    addItem('a.mp3', 'the sound', { title: HOSTILE, details, options: SUBSCRIBED });
    const { bytes, text } = await send(url);
    const feed = JSON.parse(execFileSync('/usr/bin/python3', ['-c', PARSE], { input: bytes, encoding: 'utf8' }));
    expect(feed).toMatchObject({
      title: 'A & B',
      cover_url: expect.stringMatching(/cover\.jpg$/),
      episodes: [
        {
          title: 'Tom & <b>"Jerry"</b> ]]> Снег 😀',
          total_time: 61,
          published: Date.parse('2024-03-15T12:00Z') / 1000,
          description_html: '1 &lt; 2<br>&lt;script&gt;x&lt;/script&gt;',
          enclosures: [{ file_size: 9, mime_type: 'audio/mpeg', url: expect.stringMatching(/\.mp3$/) }],
        },
      ],
    });
    expect(text).not.toContain('hunter2');
    expect(await send(feed.episodes[0].enclosures[0].url, { headers: { range: 'bytes=4-' } })).toMatchObject({
      status: 206,
      text: 'sound',
    });
  },
);

test("a feed's secret opens only its own items", async ({ box }) => {
  const { url, api, addItem } = await podcastIn(box);
  addItem('subscribed.mp3', '1', { options: SUBSCRIBED });
  addItem('by hand.mp3', '2', { options: AUDIO });
  addItem('video.mp4', '3');
  const opened = (feed: string) =>
    Promise.all([1, 2, 3].map(async (id) => (await send(new URL(`media/${id}.mp3`, feed))).status));
  expect(await opened(url)).toEqual([200, 404, 404]);
  expect(await opened((await api('GET feeds/audio')).json.url)).toEqual([404, 200, 404]);
});

test('an address stays the same until it is revoked or its subscription is removed', async ({ box }) => {
  const { url, api } = await podcastIn(box);
  expect((await api('GET feeds/1')).json.url).toBe(url);
  const renewed = (await api('POST feeds/1/revoke')).json.url;
  expect([(await send(url)).status, (await send(renewed)).status]).toEqual([401, 200]);
  await api('DELETE subscriptions/1');
  expect((await send(renewed)).status).toBe(401);
});

test('a guid survives a new address and a second download, and differs between items', async ({ box }) => {
  const { url, api, addItem } = await podcastIn(box);
  for (const name of ['a.mp3', 'b.mp3']) addItem(name, name, { options: SUBSCRIBED, details: { id: 'audio' } });
  const before = await guidsAt(url);
  expect(new Set(before).size).toBe(2);
  await api('DELETE items/2');
  addItem('b.mp3', 'again', { options: SUBSCRIBED });
  expect(await guidsAt((await api('POST feeds/1/revoke')).json.url)).toEqual(before);
});

test('a feed answers 304 until an item comes or goes', async ({ box }) => {
  const { url, addItem } = await podcastIn(box);
  addItem('a.mp3', 'sound', { options: SUBSCRIBED });
  const { headers } = await send(url, { method: 'HEAD' });
  expect(Number(headers['content-length'])).toBe((await send(url)).bytes.length);
  const conditions = [{ 'if-none-match': headers.etag }, { 'if-modified-since': headers['last-modified'] }];
  const statuses = () => Promise.all(conditions.map(async (sent) => (await send(url, { headers: sent })).status));
  expect(await statuses()).toEqual([304, 304]);
  rmSync(`${box.downloads}/a.mp3`);
  expect(await statuses()).toEqual([200, 200]);
  expect(await guidsAt(url)).toEqual([]);
});

test('the cover is a square of 1400 pixels, also before there is a picture', async ({ box }) => {
  const { url, addItem } = await podcastIn(box);
  const cover = async () => (await send(new URL('cover.jpg', url))).bytes;
  const plain = await cover();
  const files = [
    { path: `${box.downloads}/a.mp3`, role: 'media', bytes: 1 },
    { path: box.write('downloads/50%d.jpg', jpeg()), role: 'thumbnail', bytes: 1 },
  ];
  addItem('a.mp3', 'sound', { options: SUBSCRIBED, files });
  const own = await cover();
  expect(own.equals(plain)).toBe(false);
  for (const picture of [plain, own])
    expect(inspect(box.write('cover.jpg', picture)).video).toMatchObject([{ width: 1400, height: 1400 }]);
});
