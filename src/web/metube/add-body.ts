import * as z from 'zod';
import type { Mode } from '../../links/mode.ts';
import { parseClip, parseSubs } from '../../links/options/values.ts';
import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { readMode } from '../api/inputs.ts';

const AUDIO_FORMATS = new Map<string, Mode['audio']>([
  ['m4a', 'm4a'],
  ['mp3', 'mp3'],
  ['opus', 'opus'],
  // The site's own audio loses nothing, which is what these two are chosen for.
  ['wav', 'best'],
  ['flac', 'best'],
]);
const VIDEO_FORMATS = ['any', 'mp4', 'ios'];
const LOWEST_QUALITY = 144;

const text = z
  .union([z.string(), z.number()])
  .nullish()
  .transform((value) => String(value ?? '').trim());
const word = text.transform((value) => value.toLowerCase());
const flag = z
  .unknown()
  .optional()
  .transform((value) => !!value && value !== 'false');

/** The body of MeTube's `add`. The legacy one has no `download_type`. As in MeTube, unknown fields are ignored. */
export const addBodySchema = z.object({
  url: z.string().trim().min(1),
  download_type: word,
  format: word,
  quality: word,
  folder: text,
  subtitle_language: text,
  clip_start: text,
  clip_end: text,
  split_by_chapters: flag,
  sponsorblock: flag,
});

export type AddBody = z.infer<typeof addBodySchema>;

/** Throws a UserError for what autodl cannot do. */
export function modeOfAddBody(body: AddBody): Mode {
  const { folder, clip_start: start, clip_end: end } = body;
  return readMode({
    ...mediaMode(body),
    folder: folder || undefined,
    clip: start || end ? parseClip(`${start || 0}-${end}`) : undefined,
    chapters: body.split_by_chapters,
    sponsorblock: body.sponsorblock,
  });
}

function mediaMode(body: AddBody): Mode {
  const type = body.download_type || legacyType(body);
  if (type === 'audio') return { audio: audioOf(body) };
  if (type === 'video') return { quality: qualityOf(body) };
  if (type === 'captions') return { subs: parseSubs(body.subtitle_language || 'en') };
  if (type === 'thumbnail') throw new UserError('autodl does not download a thumbnail without its video.');
  throw mustBe('download_type', 'video, audio or captions', type);
}

function legacyType({ format, quality }: AddBody): string {
  if (format === 'captions' || format === 'thumbnail') return format;
  return AUDIO_FORMATS.has(format) || quality === 'audio' ? 'audio' : 'video';
}

function audioOf({ format, download_type }: AddBody): Mode['audio'] {
  const audio = AUDIO_FORMATS.get(format);
  if (!audio && download_type) throw mustBe('format', `one of ${[...AUDIO_FORMATS.keys()].join(', ')}`, format);
  return audio ?? 'm4a';
}

/** Clients send `best` unless they are told otherwise, so it leaves the choice to MAX_VIDEO_QUALITY. */
function qualityOf({ format, quality }: AddBody): number | undefined {
  if (format && !VIDEO_FORMATS.includes(format)) throw mustBe('format', `one of ${VIDEO_FORMATS.join(', ')}`, format);
  if (['', 'best', 'best_ios'].includes(quality)) return undefined;
  if (quality === 'worst') return LOWEST_QUALITY;
  if (!/^[1-9]\d{2,3}$/.test(quality)) throw mustBe('quality', 'best, worst or a height such as 720', quality);
  return Number(quality);
}

const mustBe = (field: string, allowed: string, given: string): UserError =>
  new UserError(`${field} must be ${allowed}, got '${shorten(given, 40)}'.`);
