import assert from 'node:assert/strict';
import { importArchive } from '../dist/actions/library/archive.js';
import { submitList } from '../dist/actions/queue/submit.js';
import { MAX_LIST_BYTES, MAX_LIST_LINKS, readList } from '../dist/links/list.js';
import { measure } from './longest-stall.js';

const urlOf = (index) => `https://site${index % 7}.example/clips/${index}.mp4`;
const videoOf = (index) => `https://www.youtube.com/watch?v=${String(index).padStart(11, 'a')}`;
// One letter beyond Latin-1 makes a string take two bytes for each of its letters.
const TITLE = `Talk 🎉 ${'and so on '.repeat(13)}`;
const FORMATS = Array.from({ length: 40 }, (_, id) => ({ id, url: `https://cdn.example/${id}?${'s'.repeat(600)}` }));
const infoOf = (index) => JSON.stringify({ title: TITLE, formats: FORMATS, webpage_url: urlOf(index) });

/** Each record has one link. */
const LISTS = {
  'text of long links': { record: (index) => `${urlOf(index)}?${'s'.repeat(165)}\n` },
  'text with titles': { record: (index) => `${TITLE} ${urlOf(index)}\r\n` },
  'text on one line': { record: (index) => `${TITLE} ${urlOf(index)} ` },
  'text in a code page': { record: (index) => `é ${'x'.repeat(160)} ${urlOf(index)}\n`, encoding: 'latin1' },
  'text in UTF-16': { record: (index) => `${'x'.repeat(60)} ${urlOf(index)}\n`, encoding: 'utf16le' },
  'rich text': { head: '{\\rtf1 ', record: (index) => `{\\b ${TITLE}} ${urlOf(index)}\\par\n`, tail: '}' },
  CSV: { head: 'title,url,mode\n', record: (index) => `${TITLE},${urlOf(index)},audio folder:Talks\n` },
  'JSON Lines': { record: (index) => `${infoOf(index)}\n` },
  'a JSON playlist': { head: '{"entries":[', record: (index) => `${infoOf(index)},`, tail: '{}]}' },
  'a JSON history': {
    head: '[',
    record: (index) => `${JSON.stringify({ title: TITLE, titleUrl: videoOf(index) })},`,
    tail: '{}]',
  },
  HTML: { head: '<html>', record: (index) => `<p><a href="${urlOf(index)}">${TITLE}</a></p>` },
  OPML: { head: '<opml>', record: (index) => `<outline text="${TITLE}" url="${urlOf(index)}"/>`, tail: '</opml>' },
  RSS: { head: '<rss>', record: (index) => `<item>${TITLE}<enclosure url="${urlOf(index)}"/></item>`, tail: '</rss>' },
};

/** Reads a list of each format that is as large as a list can be. */
export async function readLargestLists(core) {
  for (const [name, shape] of Object.entries(LISTS)) {
    const { bytes, count } = fileOf(shape);
    const set = await measure(`read ${megabytesOf(bytes)} of ${name}`, () => readList(bytes, { name: 'list' }));
    assert.equal(set.links.length, count);
    if (name === 'text of long links') await measure('queue those', () => submitList(core, set, { mode: {} }));
    set.links = [];
  }
  const lines = { record: (index) => `generic ${String(index).padStart(100, '0')}é🎉\n` };
  const { bytes, count } = fileOf(lines, { count: Infinity });
  const { imported } = await measure(`import ${megabytesOf(bytes)} of archive`, () => importArchive(core, bytes, 'a'));
  assert.equal(imported, count);
}

export const megabytesOf = (bytes) => `${(bytes.length / 1024 ** 2).toFixed(0)} MB`;

/** As many records as the limits allow. The file is made outside the heap. */
export function fileOf({ head = '', record, tail = '', encoding }, limits = {}) {
  const { count: maxCount = MAX_LIST_LINKS, bytes: maxBytes = MAX_LIST_BYTES } = limits;
  const file = Buffer.allocUnsafe(maxBytes);
  let length = file.write(head, encoding);
  let count = 0;
  for (; count < maxCount; count++) {
    const text = record(count);
    if (length + Buffer.byteLength(text + tail, encoding) > maxBytes) break;
    length += file.write(text, length, encoding);
  }
  length += file.write(tail, length, encoding);
  return { bytes: file.subarray(0, length), count };
}
