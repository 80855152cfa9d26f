import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findLinks } from '../../src/links/find.ts';
import { identify } from '../../src/links/identity.ts';
import { readList } from '../../src/links/list.ts';
import { readMessage } from '../../src/links/message.ts';
import { SITES } from '../../src/links/sites.ts';
import { sized } from '../support/sizes.js';

// This compares CPU time at two sizes and sets no deadline, so a slow or busy machine does not matter.
// Sixteen times the input may take 64 times the work; quadratic growth would take 256.
async function growsLinearly(work, make, small) {
  const cost = async (size) => {
    const input = make(size);
    const before = process.cpuUsage();
    await work(input);
    const { user, system } = process.cpuUsage(before);
    return user + system;
  };
  for (let tries = 0; tries < 3; tries++)
    if ((await cost(small * 16)) < 64 * Math.max(await cost(small), 300)) return true;
  return false;
}

const TRAPS = [
  'a',
  'a.',
  '.',
  ',',
  '(',
  ')',
  '[',
  '](',
  '![',
  '（',
  '_',
  '/',
  '=',
  '&',
  '?',
  '%',
  ':',
  '@',
  '-',
  ' ',
  '\n',
  '"',
  '\\',
  'é',
  '#',
  ' #',
  '\t',
  'http://',
  'https://a/',
  '=http://a',
  'www.',
  'youtu.be/',
  'v=',
  '1',
];
const unit = fc.array(fc.constantFrom(...TRAPS), { minLength: 1, maxLength: 3 }).map((pieces) => pieces.join(''));
const fill = (prefix, text) => (size) => `${prefix}${text.repeat(size / text.length)}!x`;
const prefixes = ['', 'https://a.example/', '_https://youtu.be/', '['];
const examples = sized(['https://a.example/'], prefixes).flatMap((prefix) => TRAPS.map((trap) => [prefix, trap]));

test('finding links is linear in the text', () =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom(...prefixes), unit, (prefix, text) =>
      growsLinearly((input) => [...findLinks(input)], fill(prefix, text), 2000),
    ),
    { seed: 3, numRuns: examples.length + sized(15, 60), examples, endOnFailure: true },
  ));

test('reading a list is linear in its size', () =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom('', '<html>', 'url,title\n', '['), unit, (prefix, text) =>
      growsLinearly((input) => readList(Buffer.from(input), { name: 'a.txt' }), fill(prefix, text), 2000),
    ),
    { seed: 4, numRuns: sized(16, 61), examples: [['', 'https://a/1,']], endOnFailure: true },
  ));

test.each(['https://a.example/v ', 'https://a.example/v mp3\n', 'mp3\n', 'subs '])(
  'reading a message of %j is linear in its length',
  async (text) => {
    const make = (size) => `${text.repeat(size)}https://a.example/v`;
    expect(await growsLinearly(readMessage, make, 100)).toBe(true);
  },
);

test('normalizing is linear in the link, on every site', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom('a.example', ...SITES.flatMap(({ domains }) => domains)),
      fc.constantFrom('', 'watch?', 'videos/', 'x?'),
      unit,
      (host, path, text) => growsLinearly(identify, fill(`https://${host}/${path}`, text), 4000),
    ),
    { seed: 5, numRuns: sized(60, 400), endOnFailure: true },
  ));
