import { parseAccountName } from '../account-name.ts';
import { parseFolder, parseName, parseTemplateChoice } from '../placement.ts';
import { type Option, rowsOf, SWITCH, type ValuesOf, type WithExample } from './option.ts';
import { AUDIO_FORMAT, CLIP, checkedText, isTimeRange, LANGUAGES, parseQuality, QUALITY } from './values.ts';

// Every option of a link. The words, flags, help, API schema and form fields of all fronts derive from these rows.

export type LinkOption = Option &
  WithExample & {
    /** A link that differs in the file, or in its place, is another download and no duplicate. */
    changes: 'file' | 'place' | 'nothing';
    /** A subscription cannot have it. */
    isForLinksOnly?: true;
    /** The value that a word without the prefix `word:` stands for, if it stands for one. */
    shorthand?(word: string): string | undefined;
    /** The stored word, where that is not `word:` and the quoted value. */
    store?(value: string): string;
    /** For reading, where the stored word reads badly. */
    describe?(value: string): string;
  };

/** Stored modes list their words in this order, and duplicates are found by that text. So rows never change places. */
export const LINK_OPTION_TABLE = {
  quality: {
    word: 'quality',
    flag: '--quality <quality>',
    help: 'at most this quality, or best',
    label: 'Quality',
    example: '720p',
    type: QUALITY,
    changes: 'file',
    shorthand: (word) => (/^\d+$/.test(word) || parseQuality(word) === undefined ? undefined : word),
    store: (quality) => quality,
    describe: (quality) => (quality === 'best' ? 'video in the best quality' : `video up to ${quality}`),
  },
  audio: {
    word: 'audio',
    flag: '--audio [format]',
    help: 'only the sound, as mp3, m4a, opus or best',
    label: 'Audio format',
    example: 'mp3',
    type: AUDIO_FORMAT,
    changes: 'file',
    shorthand: (word) => (/^audio$/i.test(word) ? 'mp3' : /^(?:mp3|m4a|opus)$/i.exec(word)?.[0]),
    describe: (format) => `audio ${format}`,
  },
  subs: {
    word: 'subs',
    flag: '--subs <languages>',
    help: 'subtitles in these languages',
    label: 'Subtitles',
    example: 'en,de',
    type: LANGUAGES,
    changes: 'file',
    shorthand: (word) => (/^subs$/i.test(word) ? 'en' : undefined),
    store: (languages) => `subs:${languages}`,
    describe: (languages) => `subtitles (${languages})`,
  },
  clip: {
    word: 'clip',
    flag: '--clip <range>',
    help: 'only this range; its end may be left open',
    label: 'Clip',
    example: '1:20-2:05',
    type: CLIP,
    changes: 'file',
    shorthand: (word) => (isTimeRange(word) ? word : undefined),
    store: (range) => range,
  },
  sponsorblock: {
    word: 'sponsorblock',
    flag: '--sponsorblock',
    help: 'cut sponsor segments out',
    label: 'Cut sponsor segments',
    type: SWITCH,
    changes: 'file',
  },
  chapters: {
    word: 'chapters',
    flag: '--chapters',
    help: 'also write a file for each chapter',
    label: 'Split into chapters',
    type: SWITCH,
    changes: 'file',
  },
  fromStart: {
    word: 'fromstart',
    flag: '--from-start',
    help: 'record a live stream from its start',
    label: 'Record streams from their start',
    type: SWITCH,
    changes: 'file',
  },
  h264: {
    word: 'h264',
    flag: '--h264',
    help: 'H.264, which every phone plays, even in a lower quality',
    label: 'Prefer H.264, for phones',
    type: SWITCH,
    changes: 'file',
  },
  playlist: {
    word: 'playlist',
    flag: '--playlist',
    help: 'the whole playlist around a video',
    label: "Take the video's whole playlist",
    type: SWITCH,
    changes: 'nothing',
    isForLinksOnly: true,
  },
  partial: {
    word: 'partial',
    flag: '--partial',
    help: 'keep a video with missing fragments or a cut end',
    label: 'Keep a video with gaps',
    type: SWITCH,
    changes: 'nothing',
  },
  folder: {
    word: 'folder',
    flag: '--folder <name>',
    help: 'a folder below DOWNLOAD_DIR',
    label: 'Folder',
    example: 'Talks/2025',
    type: checkedText(parseFolder),
    changes: 'place',
    describe: (folder) => `in ${folder}`,
  },
  template: {
    word: 'template',
    flag: '--template <template>',
    help: 'a template or preset for file names',
    label: 'File name template',
    example: 'tv',
    type: checkedText(parseTemplateChoice),
    changes: 'place',
  },
  name: {
    word: 'name',
    flag: '--name <title>',
    help: 'a name in place of the title, for one link',
    label: 'Name',
    example: 'My title',
    type: checkedText(parseName),
    changes: 'place',
    isForLinksOnly: true,
  },
  account: {
    word: 'account',
    flag: '--account <name>',
    help: 'sign in with this account, and no other',
    label: 'Account',
    example: 'main',
    type: checkedText(parseAccountName),
    changes: 'nothing',
    describe: (name) => `with the account ${name}`,
  },
} satisfies Record<string, LinkOption>;

/** The options that a link has: how it is to be downloaded, where that differs from the settings. */
export type Mode = Partial<ValuesOf<typeof LINK_OPTION_TABLE>>;

export const LINK_OPTIONS = rowsOf<keyof Mode, LinkOption>(LINK_OPTION_TABLE);

/** Those that are typed as `word:value`. A quality never is, and "Quality:high" is how a post describes its video. */
export const PREFIXED_OPTIONS = LINK_OPTIONS.filter(({ name, type }) => type.input !== 'switch' && name !== 'quality');
