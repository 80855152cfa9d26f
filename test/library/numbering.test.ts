import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect } from 'vitest';
import { episodeStem, showFolderName } from '../../src/download/tv/episode-names.ts';
import { orderOf, showOf } from '../../src/download/tv/show.ts';
import { episodeNfo } from '../../src/media/tv/nfo.ts';
import { coreIn, test } from '../support/fixtures.js';

const numberer =
  (core, showKey = 'show') =>
  (archiveId, order, folder = 'Show') =>
    core.items.shows.numberEpisode(1, { showKey, folder, archiveId, part: '', order });
const onDay = (day, second = undefined) => ({ by: 'date', day, second });

test('no two videos get one number, and none gets a second', ({ box }) => {
  const core = coreIn(box);
  const order = fc.oneof(fc.record({ by: fc.constant('position'), index: fc.integer({ min: 1, max: 5 }) }), {
    weight: 5,
    arbitrary: fc
      .tuple(fc.constantFrom('2024-03-15', '2024-03-15', '2024-03-16'), fc.nat(86_399))
      .map((args) => onDay(...args)),
  });
  let shows = 0;
  const requests = fc.array(fc.tuple(fc.nat(400), order), { minLength: 300, maxLength: 400 });
  const property = fc.property(requests, (asked) => {
    const number = numberer(core, `show ${shows++}`);
    const given = core.db.transaction(() =>
      asked.map(([video, wish]) => [video, JSON.stringify(number(`v${video}`, wish))]),
    );
    const distinct = (values) => new Set(values).size;
    const videos = distinct(given.map(([video]) => video));
    expect([distinct(given.map(([, episode]) => episode)), distinct(given.map(String))]).toEqual([videos, videos]);
  });
  fc.assert(property, { seed: 17, numRuns: 3 });
});

test('the videos of one day are numbered by their time, in whichever order they arrive', ({ box }) => {
  const number = numberer(coreIn(box));
  const episodes = [20, 0, 9].map((hour) => number(`at ${hour}`, onDay('2024-03-15', hour * 3600)).episode);
  expect(episodes).toEqual([31583, 31501, 31538]);
});

test("a playlist's videos get their places, and one that is put between them goes to the end", ({ box }) => {
  const number = numberer(coreIn(box));
  const places = Object.entries({ c: 3, a: 1, b: 2, between: 2 });
  expect(places.map(([video, index]) => number(video, { by: 'position', index }).episode)).toEqual([3, 1, 2, 4]);
});

test('a renamed channel keeps its folder, and a namesake gets another', ({ box }) => {
  const core = coreIn(box);
  const folderOf = (key, name) => numberer(core, key)('video', onDay('2024-03-15'), name).folder;
  expect([folderOf('a', 'Cook'), folderOf('a', 'Chef'), folderOf('b', 'COOK')]).toEqual(['Cook', 'Cook', 'COOK (2)']);
});

test.for([
  [{ playlist_id: 'UCmadeupchannel000000000', playlist_title: 'Cook - Videos' }, 'channel site c1'],
  [{ playlist_id: '7', playlist_title: 'cook (All)' }, 'channel site c1'],
  [{ playlist_id: 'PLmadeuplist00000', playlist_title: 'Cook' }, 'playlist site PLmadeuplist00000'],
  [{ playlist_id: '8', playlist_title: 'Soups' }, 'playlist site 8'],
  [undefined, 'channel site c1'],
])('an entry of %j belongs to %s', ([fields, key]) => {
  expect(showOf('site', { channel: 'Cook', channel_id: 'c1' }, { fields }).key).toBe(key);
});

test.for([undefined, '0001-01-01', '2024-02-31'])('a video dated %s is ordered by its download', (uploadDate) => {
  expect(orderOf({}, { uploadDate }, 86_400 * 366)).toEqual(onDay('1971-01-02', 0));
});

test.for([
  ['Cutting a 2x4x8', 'id', 'Cutting a 2 x 4 x 8 [id]'],
  ['Recap of S01E02', 'aS1e2b', 'Recap of S01,E02'],
  ['A sample/test', 'id', 'A (sample)⧸test [id]'],
])('the name for %s holds nothing that a server would misread', ([title, id, expected]) => {
  const stem = episodeStem({ season: 2024, episode: 31501 }, { title, id }, 'unicode');
  expect(stem).toBe(`Season 2024/s2024e031501 - ${expected}`);
});

test("a show's folder is neither hidden nor one that servers skip", () => {
  expect(['..', '.NET', 'Subs', 'AC/DC'].map((title) => showFolderName(title, 'unicode'))).toEqual([
    'Unknown',
    'NET',
    'Subs show',
    'AC⧸DC',
  ]);
});

test('any title gives XML from which a strict parser reads it back, less its control characters', () => {
  const anyText = fc.string({
    unit: fc.oneof(
      fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
      fc.constantFrom('&', '&amp;', '<', ']]>', '"', '\0', '\x1b', '\ud800x', '\uffff', '🎬'),
    ),
  });
  const titles = fc.sample(anyText, { seed: 17, numRuns: 200 }).map((title) => `[${title}]`);
  const files = titles.map((title) =>
    episodeNfo({ title, show: title, site: title, id: title, season: 1, episode: 1 }),
  );
  const parse = `import json, sys, xml.etree.ElementTree as E\nprint(json.dumps([E.fromstring(x.encode()).findtext('title') for x in json.load(sys.stdin)]))`;
  const readBack = JSON.parse(execFileSync('python3', ['-c', parse], { input: JSON.stringify(files) }));
  expect(readBack).toEqual(titles.map((title) => title.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '')));
});
