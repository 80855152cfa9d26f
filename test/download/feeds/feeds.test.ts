import { afterAll, describe, expect } from 'vitest';
import { readFeed } from '../../../src/download/feeds/feed-result.ts';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { identifyFeedItems } from '../../../src/queue/intake/feed-identity.ts';
import { closeSharedYtdlp, coreIn, test, workerIn } from '../../support/fixtures.js';
import { tagged } from '../../support/media.js';

afterAll(closeSharedYtdlp);

const FEED = 'https://a.example/show/feed.xml';
const MP3 = 'https://a.example/1.mp3';
const rss = (items, attributes = '') =>
  `<rss version="2.0" ${attributes}><channel><title>Show</title>${items}</channel></rss>`;
const item = (inside, url = MP3) => `<item><title>One</title><enclosure url="${url}"/>${inside}</item>`;
const read = (body, job = 'list', contentType = '') =>
  readFeed(Buffer.from(body), { url: FEED, contentType }, { url: FEED, job });

describe('reading', () => {
  test.for([
    [
      'Atom',
      `<feed xmlns="http://www.w3.org/2005/Atom"><title>Show</title><entry><source><title>Other</title></source><title>One</title><link href="/page"/><link rel="enclosure" href="${MP3}"/></entry></feed>`,
    ],
    [
      'Atom with a prefix',
      `<a:feed xmlns:a="http://www.w3.org/2005/Atom"><a:title>Show</a:title><a:entry><a:title>One</a:title><a:link rel="enclosure" href="${MP3}"/></a:entry></a:feed>`,
    ],
    [
      'Media RSS',
      rss(
        `<item><title>One</title><m:group><m:content url="/art.jpg" medium="image" height="3000"/><m:content url="/low.mp4" height="360"/><m:content url="${MP3}" height="720"/></m:group></item>`,
        'xmlns:m="http://search.yahoo.com/mrss/"',
      ),
    ],
    ['a blank line before the declaration', `\n<?xml version="1.0"?>${rss(item(''))}`],
    ['a relative address with spaces around it', rss(item('', ' ../1.mp3 '))],
    ['a picture as the first enclosure', rss(item(`<enclosure url="${MP3}"/>`, '/cover.png'))],
    [
      'tags that are left open',
      rss(`<item><description>a<br>b & c</description><enclosure url="${MP3}"><title>One</title></item>`),
    ],
    ['an item that is listed twice', rss(item('').repeat(2))],
    ['UTF-16', Buffer.from(`\ufeff${rss(item(''))}`, 'utf16le')],
  ])('%s', async ([, body]) => {
    expect(await read(body)).toMatchObject({ title: 'Show', entries: [{ url: MP3, title: 'One' }], warnings: [] });
  });

  test.for([
    ['Tom & Jerry&nbsp;&eacute;&#8217;', 'Tom & Jerry é’'],
    ['<![CDATA[\n a <b> &amp; c ]]>', 'a <b> & c'],
  ])('the title %s', async ([written, title]) => {
    expect((await read(rss(item('').replace('One', written)))).entries[0].title).toBe(title);
  });

  test('a bare ampersand in an address stays', async () => {
    expect((await read(rss(item('', `${MP3}?a=1&copy=2&amp;b=3`)))).entries[0].url).toBe(`${MP3}?a=1&copy=2&b=3`);
  });

  test('a description is handed down as plain text', async () => {
    const { entries } = await read(rss(item('<description><![CDATA[<p>a &amp; <b>b</b></p>c]]></description>')));
    expect(entries[0].position.fields.description).toBe('a & b\nc');
  });

  test('a declared code page is used', async () => {
    const body = Buffer.from(
      `<?xml version="1.0" encoding="windows-1251"?>${rss(item('').replace('One', '\xd1\xed\xe5\xe3'))}`,
      'latin1',
    );
    expect((await read(body)).entries[0].title).toBe('Снег');
  });

  test.for([
    'Sat, 01 Mar 2025 13:00:00 +0100',
    'Sa, 1 Mar 2025 12:00',
    '1 Mar 2025 12:00:00 CEST',
    '2025-03-01T12:00:00',
    '2025-03-01T07:00:00.000-05:00',
  ])('the date %s', async (date) => {
    const { entries } = await read(rss(item(`<pubDate>${date}</pubDate><itunes:duration>1:02:03</itunes:duration>`)));
    expect(entries[0].facts).toEqual({ publishedAt: Date.parse('2025-03-01T12:00Z') / 1000, duration: 3723 });
  });

  test('an entity that the feed declares is not expanded', async () => {
    const body = `<!DOCTYPE rss [<!ENTITY big "expanded">]>${rss(item('').replace('One', '&big;'))}`;
    expect((await read(body)).entries[0].title).toBe('&big;');
  });

  test('a text post among episodes is left out, and counted', async () => {
    const { entries, warnings } = await read(rss(`${item('')}<item><link>https://a.example/post</link></item>`));
    expect([entries.length, warnings]).toEqual([1, ['Left out for having no media: 1 item.']]);
  });

  test('a feed of pages says that it lists no media', async () => {
    const { entries, warnings } = await read(rss('<item><link>https://a.example/post</link></item>'));
    expect([entries[0].url, warnings]).toEqual(['https://a.example/post', [expect.stringContaining('lists no media')]]);
  });

  test('items that are left open keep their order', async () => {
    const open = (number) => `<item><enclosure url="${MP3}?${number}"/>`;
    expect((await read(rss(open(1) + open(2)))).entries.map(({ url }) => url)).toEqual([`${MP3}?1`, `${MP3}?2`]);
  });

  test('a feed that breaks off is a passing failure', async () => {
    expect(await read(rss(item('')).slice(0, -20))).toMatchObject({ failure: { class: 'network' } });
  });
});

test('a feed that is sent again queues only its new episode, though that reuses an address', async ({ box }) => {
  const core = coreIn(box);
  const send = async (numbers, signature) => {
    const items = numbers.map((number) =>
      item(`<guid>${number}</guid>`, `${MP3}?s=${signature}`).replace('One', `Part ${number}`),
    );
    const { entries } = await read(rss(items.join('')), 'download');
    return enqueue(core, identifyFeedItems(core, FEED, entries), { mode: {}, priority: 0 }).queued.length;
  };
  expect([await send([1], 'a'), await send([1], 'b'), await send([2, 1], 'a'), await send([2, 1], 'c')]).toEqual([
    1, 0, 1, 0,
  ]);
});

describe('through yt-dlp', () => {
  test('an episode whose address has lapsed is fetched from the address that the feed has now', async ({ box }) => {
    const { origin } = box;
    const serve = (url) => origin.file('/feed.xml', `\n${rss(item('<guid>first</guid>', url))}`);
    const feedUrl = serve(origin.url('/lapsed/1.mp4'));
    const worker = workerIn(box);
    const [{ url, position }] = (await worker.fetch(feedUrl)).entries;
    serve(origin.file('/signed/1.mp4', tagged('one')));
    expect(await worker.fetch(url, { position: { ...position, feedUrl } })).toMatchObject({ kind: 'files' });
    expect(box.files()).toEqual(['One [first].mp4']);
  });

  test('a filter turns a video down after extraction, before any media is fetched', async ({ box }) => {
    const filters = {
      shorts: true,
      live: true,
      minDuration: null,
      maxDuration: null,
      match: [],
      reject: [],
      notBefore: 1_735_689_600,
    };
    const outcome = await workerIn(box).fetch(box.origin.video('a', { upload_date: '20241230' }), { filters });
    expect(outcome).toMatchObject({ kind: 'skipped', reason: 'It was published before 2025-01-01.' });
    expect(box.origin.hits('/').map(({ url }) => url)).toEqual(['/api/a']);
  });
});
