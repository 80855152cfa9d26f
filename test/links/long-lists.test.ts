import { expect } from 'vitest';
import { readList } from '../../src/links/list.ts';
import { endOfPart } from '../../src/utils/long-text.ts';
import { test } from '../support/fixtures.js';

// Each list here is several of the pieces in which a list is read, so that links and letters fall on their borders.
const URLS = Array.from({ length: 3000 }, (_, index) => `https://a.example/видео/${index}.mp4`);
const each = (record, separator = '') => URLS.map(record).join(separator);
const read = (content) => readList(Buffer.from(content), { name: 'list' });
const urlsOf = async (content) => (await read(content)).links.map(({ url }) => url);
const inRtf = (text) => text.replace(/[^ -~]/g, (letter) => `\\u${letter.charCodeAt(0)}?`);

test.for(
  Object.entries({
    lines: each((url) => `🎉 ${url}\r\n`),
    'one line with spaces': URLS.join(' '),
    'one line with commas': URLS.join(','),
    'one line of Markdown links': each((url) => `[a](${url})`),
    'one line of links in angle brackets': each((url) => `<${url}>`),
    'UTF-16': Buffer.from(`\ufeff${each((url) => `🎉 ${url}\n`)}`, 'utf16le'),
    'rich text': `{\\rtf1 ${each((url) => `{\\field{\\fldinst HYPERLINK "${inRtf(url)}"}{\\fldrslt label}}\\par `)}}`,
    CSV: `title,url\n${each((url) => `"two\nlines",${url}\n`)}`,
    'JSON Lines': each(
      (url) => JSON.stringify({ formats: [{ url: 'https://cdn.example/x' }], webpage_url: url }),
      '\n',
    ),
    'a JSON playlist': JSON.stringify({ entries: URLS.map((url) => ({ url })), webpage_url: 'https://a.example/all' }),
    'JSON by id': JSON.stringify(
      Object.fromEntries(URLS.map((url) => [`id ${url}`, { note: 'https://b.example/', url }])),
    ),
    HTML: `<html>${each((url) => `<a href="${url}">x</a>`)}`,
    'HTML with one long text': `<html><pre>${URLS.join(' ')}</pre>`,
    RSS: `<rss>${each((url) => `<item><enclosure url="${url}"/></item>`)}</rss>`,
  }),
)('a long list gives every link: %s', async ([, content]) => {
  expect(await urlsOf(content)).toEqual(URLS);
});

test.for([
  ['text', `${each((url) => `${url}\r\n`)}ftp://a.example/x`],
  ['HTML', `<html>${each((url) => `<a href="${url}">x</a>\r\n`)}<a href="ftp://a.example/x">`],
])('an invalid link far down in %s is named by its line', async ([, content]) => {
  expect((await read(content)).invalid).toMatchObject([{ line: URLS.length + 1 }]);
});

test.for(['、', ''])('a line of links joined by %j is cut before its last link', (separator) => {
  const last = 'https://a.example/go?to=https://b.exa';
  const line = [...URLS.slice(0, 5), last].join(separator);
  expect(line.slice(endOfPart(line))).toBe(last);
});

test('a table with a very long cell stays a table', async () => {
  const table = `url,notes,thumbnail\n${URLS[0]},"${'word '.repeat(70_000)}",https://a.example/0.jpg`;
  expect(await urlsOf(table)).toEqual([URLS[0]]);
});

const RECORDS = JSON.stringify([{ url: URLS[0], thumbnail: 'https://a.example/0.jpg' }]);

test.for(
  Object.entries({
    'a fence with a title': `\`\`\`json title="x.json"\n${RECORDS}\n\`\`\``,
    'a fence for json-ld': `\`\`\`json-ld\n${RECORDS}\n\`\`\``,
    'no-break spaces': `\u00a0${RECORDS}\u00a0\n`,
  }),
)('JSON in %s gives no pictures', async ([, content]) => {
  expect(await urlsOf(content)).toEqual([URLS[0]]);
});

test('text that passes for JSON only by its comments is read as lines', async () => {
  expect(await urlsOf(`[1] /* ${URLS[0]} */`)).toEqual([URLS[0]]);
});

test('JSON with nothing but pictures gives no link', async () => {
  expect(await urlsOf('[{"thumbnail": "https://a.example/0.jpg"},]')).toEqual([]);
});

test('a comment of any length stays a comment', async () => {
  expect(await urlsOf(`# ${URLS.join(' ')}\n${URLS[0]}`)).toEqual([URLS[0]]);
});

test('a table whose only video stands far below its channels is a list of videos', async () => {
  const channels = 'https://a.example/channel,\n'.repeat(10_000);
  expect(await urlsOf(`channel url,note\n${channels},${URLS[0]}`)).toEqual([URLS[0]]);
});

test('a JSON list whose text is larger than the heap is queued', async ({ box }) => {
  const record = (url) => JSON.stringify({ url, title: `🎉${' '.repeat(12_000)}` });
  const list = box.write('list.json', `[${each(record, ',')}]`);
  expect(await box.json(['add', list], { NODE_OPTIONS: '--max-old-space-size=64' })).toMatchObject({
    queued: URLS.length,
  });
});
