import { expect, test } from 'vitest';
import { isOnlyLinksAndOptions } from '../../../src/handlers/groups/addressing.ts';

test.each([
  ['<link>', true],
  ['1. <link>\n2. <link>', true],
  ['<link> audio only please 🙏', true],
  ['<link> 2:05-1:20', true],
  ['you need this <link>', false],
  ['<link> 😂', false],
  ['<link> the best', false],
  ['Check out this video! <link> audio', false],
  ['audio', false],
])('whether %j is only links and options: %s', (text, expected) => {
  expect(isOnlyLinksAndOptions({ text: text.replaceAll('<link>', 'https://media.example/v') })).toBe(expected);
});
