import { splitWords, unquote } from '../../../links/quoting.ts';
import { dotted, isolated } from '../ui/text.ts';

const WORDINGS = new Map<string, (value: string) => string>([
  ['audio', (format) => (format === 'best' ? 'audio' : format.toUpperCase())],
  ['subs', (languages) => `subtitles (${languages})`],
  ['folder', (folder) => `in ${isolated(folder)}`],
]);

/** Mode words for reading: "audio:mp3 folder:Talks" becomes "MP3 · in Talks". */
export const describeMode = (words: string): string => dotted(...splitWords(words).map(describeWord));

function describeWord(word: string): string {
  const [, name = '', value = ''] = /^([a-z]+):(.*)$/s.exec(word) ?? [];
  return WORDINGS.get(name)?.(unquote(value)) ?? word;
}
