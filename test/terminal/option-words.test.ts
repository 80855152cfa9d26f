import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, vi } from 'vitest';
import { changesOf, readLinkArguments } from '../../src/terminal/options/read.ts';
import { test } from '../support/fixtures.js';

const LINK = 'https://a.example/talk';

afterEach(() => void vi.unstubAllEnvs());

test.for([
  [['audio', 'only', 'please'], { audio: 'mp3' }],
  [['720'], { quality: 720 }],
  [['720p subs:en,de'], { quality: 720, subs: ['de', 'en'] }],
  [['from', '1:20', 'to', '2:05'], { clip: [80, 125] }],
  [['name:Part 2, in 720p', 'folder:a.example/b'], { name: 'Part 2, in 720p', folder: 'a.example/b' }],
])('%j beside a link are options', ([words, mode]) => {
  expect(readLinkArguments([LINK, ...words], {})).toEqual({ inputs: [LINK], mode, force: false });
});

test('force is a word too', () => {
  expect(readLinkArguments(['force', LINK], {}).force).toBe(true);
});

test('words add to the flags', () => {
  expect(readLinkArguments([LINK, '4K'], { subs: 'en', quality: '720p' }).mode).toEqual({
    quality: 2160,
    subs: ['en'],
  });
});

test('a file that exists wins over a word', ({ box }) => {
  writeFileSync(join(box.dir, 'audio'), LINK);
  vi.stubEnv('AUTODL_TYPED_IN', box.dir);
  expect(readLinkArguments(['audio', '720p'], {})).toMatchObject({ inputs: ['audio'], mode: { quality: 720 } });
});

test('a missing file whose name spells options stays an input', () => {
  expect(readLinkArguments(['audio.mp3', 'best/playlist'], {}).inputs).toEqual(['audio.mp3', 'best/playlist']);
});

test('with --youtube-ids, an id wins over a word', () => {
  expect(readLinkArguments(['audio-720-a', 'mp3'], { youtubeIds: true })).toMatchObject({
    inputs: ['audio-720-a'],
    mode: { audio: 'mp3' },
  });
});

test('with --youtube-ids, a word that is no option is an input, to be reported as invalid', () => {
  const given = ['tooshort', 'dQw4w9WgXcQ', 'audio', 'only', 'bad-1', 'bad-2'];
  expect(readLinkArguments(given, { youtubeIds: true })).toMatchObject({
    inputs: ['tooshort', 'dQw4w9WgXcQ', 'bad-1', 'bad-2'],
    mode: { audio: 'mp3' },
  });
});

test.for(['folder:Podcasts', 'name:Talk', 'template:tv', 'folder=Podcasts', 'folder: Podcasts'])(
  'a stray word after %s is refused by name',
  (option) => {
    const words = [...option.split(' '), 'audo'];
    expect(() => readLinkArguments([LINK, ...words], {})).toThrow("'audo' is neither");
    expect(() => changesOf({}, words)).toThrow("'audo' is no option");
  },
);

test.for(['linsk', 'flac', 'all'])('%s is refused by name', (word) => {
  expect(() => readLinkArguments([LINK, word], {})).toThrow(`'${word}' is neither a link nor a file that exists`);
});

test("a subscription's words and flags make one edit", () => {
  expect(
    changesOf({ keep: '3', subs: false }, ['match:full episode', '720'], { audio: 'mp3', subs: ['en'], folder: 'A' }),
  ).toEqual({
    keep: 3,
    match: ['full episode'],
    mode: { quality: 720, folder: 'A' },
  });
});
