import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { MAX_LIST_BYTES, MAX_LIST_LINKS, readList } from '../../src/links/list.ts';

const folder = new URL('../fixtures/lists/', import.meta.url);
const EXPECTED = readFileSync(new URL('expected.txt', folder), 'utf8').trim().split('\n');
const [A, B, C] = EXPECTED;
const read = (content, name = 'list.txt', options = {}) => readList(Buffer.from(content), { name, ...options });
const urls = async (content, name) => (await read(content, name)).links.map(({ url }) => url);
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

test.each(readdirSync(folder))('%s, under its own name and under none', async (name) => {
  for (const given of [name, 'Standard input']) {
    expect(await read(readFileSync(new URL(name, folder)), given)).toEqual({
      links: EXPECTED.map((url) => ({ url })),
      invalid: [],
      invalidCount: 0,
    });
  }
});

test.each(
  Object.entries({
    'UTF-16BE': Buffer.from(`\ufeff${EXPECTED.join('\r\n')}`, 'utf16le').swap16(),
    'UTF-16 without a mark': Buffer.from(`Список\n${EXPECTED.join('\n')}`, 'utf16le'),
    'UTF-32': utf32(`\ufeff${EXPECTED.join('\n')}`),
    'UTF-16 appended to UTF-8': Buffer.concat([Buffer.from(`${A}\r\n`), Buffer.from(`${B}\r\n${C}\r\n`, 'utf16le')]),
    'UTF-8 appended to UTF-16': Buffer.concat([
      Buffer.from(`\ufeff${A}\r\n`, 'utf16le'),
      Buffer.from(`${B}\r\n${C}\r\n`),
    ]),
    'Windows-1252 quotes': Buffer.from(`\x93${A}\x94\xa0${B}\n${C}\x85`, 'latin1'),
    'old Mac and DOS ends': `${EXPECTED.join('\r')}\x1a`,
    'numbered with #': `#1 ${A}\nPart #2 ${B} # was https://media.example/old\n3) ${C}`,
    'semicolons with a title row': `My list\n\nTitle;URL;Thumbnail\n${EXPECTED.map((url) => `x;${url};https://media.example/t.jpg`).join('\n')}`,
    'link first, with a header': `link,note\n${EXPECTED.map((url) => `${url},later`).join('\n')}`,
    'no header': EXPECTED.map((url, index) => `${index},${url},later`).join('\n'),
    'JSON Lines of yt-dlp': EXPECTED.map((url) =>
      JSON.stringify({ webpage_url: url, url: 'https://cdn.example/x', thumbnail: 'https://cdn.example/t' }),
    ).join('\n'),
    'JSON of Python': EXPECTED.map((url) => `{"url": "${url}", "fps": NaN, "icon": "https://cdn.example/t"}`).join(
      '\n',
    ),
    'JSON in Shift JIS': Buffer.from(
      EXPECTED.map((url) => `{"title": "\x95\x5c", "url": "${url}", "icon": "https://cdn.example/t"}`).join('\n'),
      'latin1',
    ),
    'escaped JSON bookmarks': JSON.stringify({
      children: EXPECTED.map((uri) => ({ uri, iconUri: 'https://media.example/i.ico' })),
    }).replaceAll('/', '\\/'),
    'HTML with addresses as labels': `<html><img src="https://media.example/p.png">${EXPECTED.map((url) => `<a href="${url.replace('&', '&amp;')}">https://media.example/…</a>`).join('')}`,
    m3u: `#EXTM3U\n${EXPECTED.map((url) => `#EXTINF:1 logo="https://media.example/l.png"\n${url}`).join('\n')}`,
  }),
)('%s', async (_, content) => {
  expect(await urls(content)).toEqual(EXPECTED);
});

test('commas inside links do not make a table', async () => {
  const links = [1, 2].map((number) => `https://media.example/${number}/,360,720,.mp4.csmil/master.m3u8`);
  expect(await urls(links.join('\n'))).toEqual(links);
});

test('lines that only look like links are counted, and the first are named by line', async () => {
  const set = await read(`Title\n\n${A}\n${'htp://media.example/x\n'.repeat(7)}`);
  expect(set).toMatchObject({ links: [{ url: A }], invalidCount: 7 });
  expect(set.invalid.map(({ line }) => line)).toEqual([4, 5, 6, 7, 8]);
});

test('a link in an unknown code page is refused, not guessed', async () => {
  const set = await read(Buffer.from(`https://media.example/\xe2\xe8\xe4.mp4\n${A}`, 'latin1'));
  expect(set).toMatchObject({ links: [{ url: A }], invalid: [{ line: 1, reason: expect.stringContaining('UTF-8') }] });
});

test('bare ids are read only when asked for', async () => {
  expect(await urls('aB3dE5gH7jK')).toEqual([]);
  expect(await read('-B3dE5gH7jK\nshort\n', 'ids', { youtubeIds: true })).toMatchObject({
    links: [{ url: 'https://www.youtube.com/watch?v=-B3dE5gH7jK' }],
    invalidCount: 1,
  });
});

test.each([
  ['is empty', () => '\ufeff \r\n'],
  ['zip archive', () => Buffer.from('504b0304', 'hex')],
  ['binary', () => Buffer.from(Array.from({ length: 999 }, (_, index) => (index * 37) % 256))],
  ['too large', () => Buffer.allocUnsafe(MAX_LIST_BYTES + 1)],
  ['more than 500,000', () => 'http://a/\n'.repeat(MAX_LIST_LINKS + 1)],
  ['holds cookies', () => `# https://curl.se/docs\n.a.example\tTRUE\t/\tTRUE\t0\tsid\tsecret`],
  ['holds cookies', () => JSON.stringify([{ domain: 'a.example', name: 'sid', value: A }])],
])('a file is refused with its cause: %s', async (cause, content) => {
  await expect(read(content())).rejects.toThrow(cause);
});
