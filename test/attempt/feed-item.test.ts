import { expect, test } from 'vitest';
import { matchInSteps } from '../../src/attempt/feed-item.ts';
import { runAtOnce } from '../../src/utils/async/steps.ts';

const episode = (number, changes = {}) => ({
  url: `https://a.example/${number}.mp3?signature=old`,
  guid: `g${number}`,
  title: `Episode ${number}`,
  publishedAt: number * 86_400,
  ...changes,
});

/** For each listed item, the index of the known item that it is, or -1. */
function identities(known, listed) {
  const matches = runAtOnce(matchInSteps(known, listed));
  return listed.map((item) => known.indexOf(matches.get(item)));
}

const signedAnew = (number) => ({ url: `https://a.example/${number}.mp3?signature=new` });
const moved = (number) => ({ url: `https://cdn.example/token/${number}.mp3` });
const NO_GUID = { guid: undefined };
const NO_DATE = { publishedAt: undefined };

test.for([
  ['addresses are signed anew', {}, signedAnew],
  ['addresses are signed anew, with no guids or dates', { ...NO_GUID, ...NO_DATE }, signedAnew],
  ['addresses move, with no guids', NO_GUID, moved],
  ['addresses move, with no dates', NO_DATE, moved],
  ['guids change', {}, (number) => ({ guid: `new${number}` })],
  ['guids change, with no dates', NO_DATE, (number) => ({ guid: `new${number}`, ...signedAnew(number) })],
  ['guids and addresses change', {}, (number) => ({ guid: `new${number}`, ...moved(number) })],
  ['guids are the signed addresses', {}, (number) => ({ guid: signedAnew(number).url, ...signedAnew(number) })],
  ['guids and dates are made anew', {}, (number) => ({ guid: `new${number}`, publishedAt: 5 })],
  ['titles and dates are edited', {}, (number) => ({ title: `Part ${number}`, publishedAt: number })],
  ['titles are edited and addresses move', {}, (number) => ({ title: `Part ${number}`, ...moved(number) })],
  ['one date is edited, with no guids', NO_GUID, (number) => (number === 2 ? { publishedAt: 5 } : {})],
  ['all guids are the same', { guid: 'same' }, signedAnew],
  ['all addresses are the same', { url: 'https://a.example/latest.mp3' }, () => ({})],
  ['all titles and dates are the same', { title: 'News', publishedAt: 1, ...NO_GUID }, signedAnew],
])('when %s, old episodes are known and a new one is new', ([, always, change]) => {
  const known = [1, 2, 3].map((number) => episode(number, always));
  const listed = [4, 3, 2, 1].map((number) => episode(number, { ...always, ...change(number), ...always }));
  expect(identities(known, listed)).toEqual([-1, 2, 1, 0]);
});

const LATEST = 'https://a.example/latest.mp3';

test.for([
  ['the address', { url: LATEST }],
  ['the address, with no guid or date', { url: LATEST, ...NO_GUID, ...NO_DATE }],
  ['the address and the title', { url: LATEST, title: 'News' }],
  ['the address and the title, with no guid', { url: LATEST, title: 'News', ...NO_GUID }],
  ['the address, which is also the guid', { url: LATEST, guid: LATEST }],
  ['the guid', { guid: 'same' }],
  ['the guid and the title', { guid: 'same', title: 'News' }],
])('an episode that takes the place of another and reuses %s is new', ([, reused]) => {
  expect(identities([episode(1, reused)], [episode(2, reused)])).toEqual([-1]);
});

test('addresses that differ only in their queries tell episodes apart', () => {
  const bare = (number) => ({ url: `https://a.example/download?id=${number}` });
  expect(identities([bare(1), bare(2)], [bare(3), bare(2), bare(1)])).toEqual([-1, 1, 0]);
});

test('a large feed whose items share everything but their titles is matched item by item', () => {
  const feed = () =>
    Array.from({ length: 3000 }, (_, number) => episode(number, { url: LATEST, guid: 'same', publishedAt: 1 }));
  expect(identities(feed(), feed())).toEqual([...Array(3000).keys()]);
});
