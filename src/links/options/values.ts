import { UserError } from '../../utils/errors.ts';
import type { ValueType } from './option.ts';

// The kinds of value that a link's options take.

const AUDIO_FORMATS = ['mp3', 'm4a', 'opus', 'best'] as const;
const NAMED_QUALITIES = new Map([
  ['best', 0],
  ['2k', 1440],
  ['4k', 2160],
  ['8k', 4320],
]);
const TIME = String.raw`\d{1,5}(?::\d\d?){0,2}(?:\.\d+)?`;
const RANGE = new RegExp(`^(${TIME})[-–—](${TIME}|end)?$`, 'i');

type AudioFormat = (typeof AUDIO_FORMATS)[number];
type Clip = [start: number, end: number | null];

export const QUALITY: ValueType<number> = {
  input: 'text',
  schema: (zod) => zod.int().min(0).describe('the shorter side in pixels; 0 is the best'),
  parse(text) {
    const quality = parseQuality(text);
    if (quality === undefined)
      throw new UserError(`--quality must be a quality such as 720p, 4K or best, got '${text}'.`);
    return quality;
  },
  print: (quality) => qualityName(quality),
};

export const AUDIO_FORMAT: ValueType<AudioFormat> = {
  input: 'text',
  schema: (zod) => zod.enum(AUDIO_FORMATS),
  parse: parseAudio,
  print: String,
};

export const LANGUAGES: ValueType<string[]> = {
  input: 'text',
  schema: (zod) => zod.array(zod.string().regex(/^[a-z][\w-]*$/i)),
  parse: parseSubs,
  print: (languages) => languages.join(','),
};

export const CLIP: ValueType<Clip> = {
  input: 'text',
  schema: (zod) =>
    zod.tuple([zod.number(), zod.number().nullable()]).describe('in seconds; an end of null is the end of the video'),
  parse: parseClip,
  print: (clip) => clip.map((time) => (time === null ? '' : clockTime(time))).join('-'),
};

export const checkedText = (check: (text: string) => string): ValueType<string> => ({
  input: 'text',
  schema: (zod) => zod.string(),
  parse: check,
  print: String,
});

/** Without a colon, "2019-2020" is more likely a pair of years than a range of seconds. */
export const isTimeRange = (word: string): boolean => RANGE.test(word) && word.includes(':');

export function parseQuality(text: string): number | undefined {
  const pixels = /^([1-9]\d{1,3})p?$/i.exec(text)?.[1];
  return pixels ? Number(pixels) : NAMED_QUALITIES.get(text.toLowerCase());
}

export function parseAudio(text: string): AudioFormat {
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

export function parseClip(text: string): Clip {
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

export const qualityName = (quality: number): string => (quality === 0 ? 'best' : `${quality}p`);

function clockTime(seconds: number): string {
  const rest = Number((seconds % 60).toFixed(3));
  return `${Math.floor(seconds / 60)}:${rest < 10 ? '0' : ''}${rest}`;
}
