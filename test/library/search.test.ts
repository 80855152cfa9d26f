import fc from 'fast-check';
import { expect } from 'vitest';
import { searchItems } from '../../src/actions/library/items.ts';
import { coreIn, test } from '../support/fixtures.js';
import { finish } from '../support/items.js';

const titlesFor = (core, text) =>
  searchItems(core, { words: text.split(' ').filter(Boolean), limit: 500 }).map(({ title }) => title);

function libraryOf(box, titles) {
  const core = coreIn(box);
  core.db.transaction(() => {
    titles.forEach((title, index) => {
      finish(core, `https://a.example/${index}`, [`${box.downloads}/${index}.mp4`], {
        title,
        details: { uploader: index === 0 ? 'Ünal Films' : undefined },
      });
    });
  });
  return core;
}

const TITLES = [
  'Cooking soup',
  'ΟΔΟΣ ΑΘΗΝΑΣ',
  '東京の夜',
  'Большой ТЕАТР',
  'Straße',
  'İstanbul',
  'C++ "quoted" 100% a_b',
  'ｆｕｌｌ 🎬 width',
  'abcd bcde',
];

test.for([
  ['the middle of a word', 'OOKIN', [0]],
  ['words in any order', 'soup cook', [0]],
  ['an uploader', 'ünal', [0]],
  ['a title and its uploader together', 'films soup', [0]],
  ['Greek with a final sigma', 'οδοσ', [1]],
  ['a word of two characters', '東京', [2]],
  ['one character at the end of a title', '夜', [2]],
  ['Cyrillic in another case', 'театр', [3]],
  ['ß by its capitals', 'STRASSE', [4]],
  ['a dotted capital I', 'istanbul', [5]],
  ['punctuation', 'c++ "quoted" 100% a_b', [6]],
  ['fullwidth letters and an emoji', 'full 🎬', [7]],
  ['nothing for query syntax', 'soup OR NEAR(a*', []],
  ['nothing for letters that are all there but not together', 'abcde', []],
])('history finds %s', ([, words, indexes], { box }) => {
  expect(titlesFor(libraryOf(box, TITLES), words)).toEqual(indexes.map((index) => TITLES[index]));
});

test('history finds every title that holds the word, newest first', ({ box }) => {
  const text = fc.string({ unit: fc.constantFrom(...'abAB.-"*é東 '), minLength: 1, maxLength: 8 });
  const titles = fc.sample(text, { numRuns: 200, seed: 13 });
  const core = libraryOf(
    box,
    ['', ...titles].map((title) => `#${title}`),
  );
  fc.assert(
    fc.property(
      text.map((word) => word.replaceAll(' ', 'b').slice(0, 4)).filter((word) => !/^a$/i.test(word)),
      (word) => {
        const holding = titles.filter((title) => title.toLowerCase().includes(word.toLowerCase()));
        expect(titlesFor(core, word)).toEqual(holding.map((title) => `#${title}`).reverse());
      },
    ),
    { seed: 13, numRuns: 150 },
  );
});
