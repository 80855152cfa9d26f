import { expect, test } from 'vitest';
import type { Mode } from '../../../src/links/mode.ts';
import { applyChanges, DEFAULT_OPTIONS, wantsBacklog } from '../../../src/subscriptions/options/options.ts';
import { readMode } from '../../../src/web/api/inputs.ts';
import { draftOfMode, wordsOfDraft } from '../../../src/web/page/mode/mode-draft.ts';
import { draftOfOptions, editBetween, problemsOf } from '../../../src/web/page/subscriptions/options-draft.ts';

test.each<Mode>([
  {},
  { quality: 0 },
  { quality: 540, subs: ['de', 'pt-BR'], clip: [80.5, 3725] },
  { audio: 'best', clip: [5, null], folder: 'Talks "2025"/東京, b', name: 'A \\ name: 720p' },
  { template: '%(title)s [%(id)s].%(ext)s', sponsorblock: true, chapters: true, fromStart: true },
  { playlist: true, partial: true },
])('the server reads the form of %j back as that mode', (mode) => {
  expect(readMode(wordsOfDraft(draftOfMode(mode)))).toEqual(mode);
});

test('the form can set every choice of a subscription', () => {
  const choices = {
    ...{ shorts: false, live: false, minDuration: 299, maxDuration: 7200, match: ['a b', 'c'], reject: ['d'] },
    ...{ backlog: true, since: '2025-01-31', latest: 3, keep: 10, keepDays: 30, delay: 129_600, every: 21_600 },
  };
  const edit = editBetween(draftOfOptions(DEFAULT_OPTIONS), draftOfOptions(choices));
  expect(edit).toEqual(choices);
  expect(Object.keys(edit).sort()).toEqual(Object.keys(DEFAULT_OPTIONS).sort());
});

test('an edit holds only what was changed', () => {
  const before = draftOfOptions({ ...DEFAULT_OPTIONS, keep: 5, latest: 2, mode: { quality: 720 } });
  expect(editBetween(before, { ...before, keep: '', every: '90 min' })).toEqual({ keep: null, every: 5400 });
});

test('emptying the only limit of a backlog asks for all of it, as the form shows', () => {
  const choices = { ...DEFAULT_OPTIONS, latest: 2 };
  const before = draftOfOptions(choices);
  expect(wantsBacklog(applyChanges(choices, editBetween(before, { ...before, latest: '' })))).toBe(true);
});

test('a mistyped number is marked, and not read as "no limit"', () => {
  const draft = { ...draftOfOptions(), keep: '1o', keepDays: '0', delay: '5', every: '6h' };
  expect(Object.keys(problemsOf(draft)).sort()).toEqual(['delay', 'keep', 'keepDays']);
});
