import { expect, test } from 'vitest';
import { suggestCommands } from '../../../src/handlers/commands/suggest.ts';

test.each([
  ['subcribe', ['subscribe']],
  ['subscription', ['subscriptions']],
  ['stauts', ['status']],
  ['hlep', ['help']],
  ['que', ['queue']],
  ['cancle', ['cancel']],
  ['cancel12', ['cancel']],
  ['auido', ['audio']],
  ['mp3', ['audio']],
  ['dowload', ['dl']],
  ['delte', ['delete']],
  ['pim', ['pin']],
  ['wbe', ['web']],
  ['unsubcribe', ['unsubscribe']],
  ['nonsense', []],
  ['x', []],
])('/%s suggests %j', (typed, names) => {
  expect(suggestCommands(typed)).toEqual(names);
});
