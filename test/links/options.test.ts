import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { readMessage } from '../../src/links/message.ts';
import { archiveCovers, modeFromWords, modeWords, parseOption, variantOf, wordOf } from '../../src/links/mode.ts';
import { LINK_OPTIONS } from '../../src/links/options/table.ts';
import { applyChanges } from '../../src/subscriptions/options/options.ts';
import { DEFAULT_OPTIONS, SUBSCRIPTION_OPTIONS } from '../../src/subscriptions/options/table.ts';
import { optionWords, readChanges } from '../../src/subscriptions/options/words.ts';
import { withEditFlags, withLinkFlags } from '../../src/terminal/options/flags.ts';
import { changesOf, readLinkArguments } from '../../src/terminal/options/read.ts';
import { readMode } from '../../src/web/api/inputs.ts';
import { modeInput } from '../../src/web/api/schemas/common.ts';
import { editSchema } from '../../src/web/api/schemas/subscriptions.ts';
import { draftOfMode, wordsOfDraft } from '../../src/web/page/mode/mode-draft.ts';
import { draftOfOptions, editBetween } from '../../src/web/page/subscriptions/options-draft.ts';

// Every row of the tables is tried on every front, so a new row needs no test of its own for that.

const LINK = 'https://a.example/talk';

const parseFlags = (withFlags: (command: Command) => Command, typed: string[]) =>
  withFlags(new Command()).exitOverride().parse(typed, { from: 'user' }).opts();

describe.each(LINK_OPTIONS)('$word, an option of a link,', (option) => {
  const value = option.example ?? 'on';
  const mode = parseOption(option, value);
  const word = wordOf(option, value);

  test('is stored and read back', () => {
    expect(modeFromWords(modeWords(mode))).toEqual(mode);
  });

  test('is obeyed beside a link', () => {
    expect(readMessage(`${LINK} ${word}`)).toMatchObject({ mode, findings: [{ url: LINK }] });
  });

  test('is a word in the terminal', () => {
    expect(readLinkArguments([LINK, word], {})).toEqual({ inputs: [LINK], mode, force: false });
  });

  test('is a flag', () => {
    const flags = parseFlags(withLinkFlags, option.flag.split(' ').with(-1, option.example ?? option.flag));
    expect(readLinkArguments([LINK], flags).mode).toEqual(mode);
  });

  test('is taken by the API as JSON', () => {
    expect(readMode(modeInput.parse(mode))).toEqual(mode);
  });

  test("passes through the page's form", () => {
    expect(readMode(wordsOfDraft(draftOfMode(mode)))).toEqual(mode);
  });

  if (option.isForLinksOnly) return;

  test('is set and taken away for a subscription', () => {
    expect([readChanges([word]).mode, readChanges([`no-${option.word}`], word).mode]).toEqual([mode, {}]);
  });
});

describe.each(SUBSCRIPTION_OPTIONS)('$word, an option of a subscription,', (option) => {
  const { name, type, example } = option;
  const change = { [name]: example ? type.parse(example, option.word) : !type.default };
  const options = applyChanges(DEFAULT_OPTIONS, change);

  test('is read from the word that it is shown as', () => {
    expect(readChanges([optionWords(options)])).toEqual(change);
  });

  test('is a word in the terminal', () => {
    expect(changesOf({}, [optionWords(options)])).toEqual(change);
  });

  test('is a flag', () => {
    const switchFlag = type.default ? option.flag.replace('--', '--no-') : option.flag;
    const flags = parseFlags(withEditFlags, option.flag.split(' ').with(-1, example ?? switchFlag));
    expect(changesOf(flags, [])).toEqual(change);
  });

  test('is taken by the API', () => {
    expect(editSchema.parse(change)).toEqual(change);
  });

  test("passes through the page's form", () => {
    expect(editBetween(draftOfOptions(), draftOfOptions(options))).toMatchObject(change);
  });
});

describe('the stored words, by which duplicates are found,', () => {
  const typed =
    'name:"A b" template:tv folder:A/b partial playlist fromstart chapters sponsorblock clip:80.5-3725 subs:en,DE 4K';

  test('keep their spelling and order', () => {
    expect(modeWords(modeFromWords(typed))).toBe(
      '2160p subs:de,en 1:20.5-62:05 sponsorblock chapters fromstart playlist partial folder:A/b template:tv name:"A b"',
    );
  });

  test('have no quality beside audio', () => {
    expect(modeWords({ quality: 720, audio: 'm4a' })).toBe('audio:m4a');
  });

  test('make a variant without the default quality and what changes no file', () => {
    expect(variantOf(modeFromWords(typed), 2160)).toBe(
      'subs:de,en 1:20.5-62:05 sponsorblock chapters fromstart folder:A/b template:tv name:"A b"',
    );
  });

  test('are covered by an archive when they only name a place', () => {
    expect(['folder:A template:tv name:"A b"', 'subs:en folder:A'].map(archiveCovers)).toEqual([true, false]);
  });
});
