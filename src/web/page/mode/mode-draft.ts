import { quote } from '../../../links/quoting.ts';
import type { Mode } from '../../api/types.ts';
import { clockTime } from '../ui/text.ts';

/** A mode as its form holds it. An empty text is "not set". */
export interface ModeDraft {
  kind: 'video' | 'audio';
  quality: string;
  audio: string;
  subs: string;
  clip: string;
  folder: string;
  template: string;
  name: string;
  sponsorblock: boolean;
  chapters: boolean;
  fromStart: boolean;
  playlist: boolean;
  partial: boolean;
}

const TEXTS = ['subs', 'clip', 'folder', 'template', 'name'] as const;
const SWITCHES = ['sponsorblock', 'chapters', 'fromStart', 'playlist', 'partial'] as const;

export function draftOfMode(mode: Mode): ModeDraft {
  return {
    kind: mode.audio ? 'audio' : 'video',
    quality: mode.quality === undefined ? '' : qualityWord(mode.quality),
    audio: mode.audio ?? 'mp3',
    subs: mode.subs?.join(', ') ?? '',
    clip: mode.clip?.map((time) => (time === null ? '' : clockTime(time))).join('-') ?? '',
    folder: mode.folder ?? '',
    template: mode.template ?? '',
    name: mode.name ?? '',
    sponsorblock: !!mode.sponsorblock,
    chapters: !!mode.chapters,
    fromStart: !!mode.fromStart,
    playlist: !!mode.playlist,
    partial: !!mode.partial,
  };
}

/** Mode words, which the server checks as it does those from chat. */
export function wordsOfDraft(draft: ModeDraft): string {
  const format = draft.kind === 'audio' ? `audio:${draft.audio}` : draft.quality;
  return [format, ...optionWords(draft)].join(' ').trim();
}

/** The words for everything but the format. */
export function optionWords(draft: ModeDraft): string[] {
  const texts = TEXTS.filter((name) => draft[name].trim()).map((name) => `${name}:${quote(draft[name].trim())}`);
  return [...texts, ...SWITCHES.filter((name) => draft[name]).map((name) => name.toLowerCase())];
}

export const qualityWord = (quality: number): string => (quality === 0 ? 'best' : `${quality}p`);
