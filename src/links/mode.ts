import { z } from 'zod';
import { UserError } from '../utils/errors.ts';
import { parseFolder, parseName, parseTemplateChoice } from './placement.ts';
import { quote, splitWords, unquote } from './quoting.ts';

const AUDIO_FORMATS = ['mp3', 'm4a', 'opus', 'best'] as const;

/** How a link is to be downloaded, where that differs from the settings. */
export const modeSchema = z.object({
  /** A cap on the shorter side in pixels; 0 is none. */
  quality: z.int().min(0).optional(),
  audio: z.enum(AUDIO_FORMATS).optional(),
  subs: z.array(z.string().regex(/^[a-z][\w-]*$/i)).optional(),
  /** In seconds. An end of null is the end of the video. */
  clip: z.tuple([z.number(), z.number().nullable()]).optional(),
  sponsorblock: z.boolean().optional(),
  chapters: z.boolean().optional(),
  fromStart: z.boolean().optional(),
  playlist: z.boolean().optional(),
  /** Keep a video with missing fragments or a cut end. */
  partial: z.boolean().optional(),
  /** Below DOWNLOAD_DIR. */
  folder: z.string().optional(),
  /** In place of OUTPUT_TEMPLATE: a template, or a preset's name. */
  template: z.string().optional(),
  /** In place of the title. */
  name: z.string().optional(),
});

export type Mode = z.infer<typeof modeSchema>;

const NAMED_QUALITIES = new Map([
  ['best', 0],
  ['2k', 1440],
  ['4k', 2160],
  ['8k', 4320],
]);
const SWITCHES = new Map<string, Mode>([
  ['audio', { audio: 'mp3' }],
  ['mp3', { audio: 'mp3' }],
  ['m4a', { audio: 'm4a' }],
  ['opus', { audio: 'opus' }],
  ['video', { audio: undefined }],
  ['subs', { subs: ['en'] }],
  ['sponsorblock', { sponsorblock: true }],
  ['chapters', { chapters: true }],
  ['fromstart', { fromStart: true }],
  ['playlist', { playlist: true }],
  ['partial', { partial: true }],
]);
/** The words that take a value after a colon. */
const VALUE_READERS = new Map<string, (value: string) => Mode>([
  ['audio', (value) => ({ audio: parseAudio(value) })],
  ['subs', (value) => ({ subs: parseSubs(value) })],
  ['clip', (value) => ({ clip: parseClip(value) })],
  ['folder', (value) => ({ folder: parseFolder(value) })],
  ['template', (value) => ({ template: parseTemplateChoice(value) })],
  ['name', (value) => ({ name: parseName(value) })],
]);
const TIME = String.raw`\d{1,5}(?::\d\d?){0,2}(?:\.\d+)?`;
const RANGE = new RegExp(`^(${TIME})[-–—](${TIME}|end)?$`, 'i');

export function parseQuality(text: string): number | undefined {
  const pixels = /^([1-9]\d{1,3})p?$/i.exec(text)?.[1];
  return pixels ? Number(pixels) : NAMED_QUALITIES.get(text.toLowerCase());
}

export function parseAudio(text: string): Mode['audio'] {
  const name = text.toLowerCase().replace('original', 'best');
  const format = AUDIO_FORMATS.find((known) => known === name);
  if (!format) throw new UserError(`Audio is one of ${AUDIO_FORMATS.join(', ')}, got '${text}'.`);
  return format;
}

export function parseSubs(text: string): string[] {
  const languages = text
    .split(',')
    .map((language) => language.trim().replaceAll('_', '-'))
    .filter(Boolean);
  if (languages.length === 0 || !languages.every((language) => /^[a-z]{2,3}(?:-[a-z\d]{2,8}){0,3}$/i.test(language))) {
    throw new UserError(`Subtitles are language codes such as en,de or pt-BR, got '${text}'.`);
  }
  return [...new Set(languages.map((code) => code.replace(/^[a-z]+/i, (base) => base.toLowerCase())))].sort();
}

export function parseClip(text: string): NonNullable<Mode['clip']> {
  const [, from, to = 'end'] = RANGE.exec(text.replace(/\s/g, '').replace(/^[-–—](?=\d)/, '0-')) ?? [];
  if (!from || /:[6-9]\d/.test(text))
    throw new UserError(`A clip is a range such as 1:20-2:05, or 1:20- to the end, got '${text}'.`);
  const start = secondsOf(from);
  const end = to.toLowerCase() === 'end' ? null : secondsOf(to);
  if (end !== null && end <= start) throw new UserError(`The clip ${text} must end after it starts.`);
  return [start, end];
}

/** To the millisecond, which is what the stored words keep. */
function secondsOf(time: string): number {
  const seconds = time.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
  return Number(seconds.toFixed(3));
}

/** The mode that the words spell, or undefined when any of them is ordinary text. Throws on a mistyped mode word. */
export function parseModeWords(words: string[]): Mode | undefined {
  const readers = words.map(readerOf);
  if (readers.includes(undefined)) return undefined;
  return Object.assign({}, ...readers.map((read) => read?.()));
}

function readerOf(word: string): (() => Mode) | undefined {
  const [, name = '', value = ''] = /^([a-z]+):(.*)$/is.exec(word) ?? [];
  const readValue = VALUE_READERS.get(name.toLowerCase());
  if (readValue) return () => readValue(unquote(value));
  // Without a colon, "2019-2020" is more likely a pair of years than a range of seconds.
  if (RANGE.test(word) && word.includes(':')) return () => ({ clip: parseClip(word) });
  const quality = /^\d+$/.test(word) ? undefined : parseQuality(word);
  const mode = quality === undefined ? SWITCHES.get(word.toLowerCase()) : { quality };
  return mode && (() => mode);
}

/** The words that `parseModeWords` reads back, in a fixed order, so that equal modes give equal text. */
export function modeWords(mode: Mode): string {
  return [
    mode.audio ? `audio:${mode.audio}` : mode.quality !== undefined && qualityName(mode.quality),
    mode.subs && `subs:${mode.subs.join(',')}`,
    mode.clip?.map((time) => (time === null ? '' : clockTime(time))).join('-'),
    mode.sponsorblock && 'sponsorblock',
    mode.chapters && 'chapters',
    mode.fromStart && 'fromstart',
    mode.playlist && 'playlist',
    mode.partial && 'partial',
    mode.folder && `folder:${quote(mode.folder)}`,
    mode.template && `template:${quote(mode.template)}`,
    mode.name && `name:${quote(mode.name)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

export const modeFromWords = (words: string): Mode => parseModeWords(splitWords(words)) ?? {};

/**
 * The words that make a link a different download: those that change the file, or where it goes.
 * `partial` only lowers the bar for the same file, and `playlist` is decided by the link.
 */
export function variantOf(mode: Mode, defaultQuality: number): string {
  const quality = mode.quality === defaultQuality ? undefined : mode.quality;
  return modeWords({ ...mode, quality, playlist: false, partial: false });
}

/** An imported archive lists plain videos, wherever they were put. */
export const archiveCovers = (variant: string): boolean =>
  splitWords(variant).every((word) => /^(?:folder|template|name):/.test(word));

export const qualityName = (quality: number): string => (quality === 0 ? 'best' : `${quality}p`);

function clockTime(seconds: number): string {
  const rest = Number((seconds % 60).toFixed(3));
  return `${Math.floor(seconds / 60)}:${rest < 10 ? '0' : ''}${rest}`;
}
