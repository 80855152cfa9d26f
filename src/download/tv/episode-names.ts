import type { Episode } from '../../attempt/episode.ts';
import { buildName, type NameStyle } from '../files/naming/names.ts';

// Jellyfin or Kodi skips a folder with one of these names.
const SKIPPED_FOLDER =
  /^(?:@eadir|#recycle|extrafanart|extrathumbs|extras|lost\+found|metadata|subs|temprec|tempsbe)$/i;
const MAX_ID_LENGTH = 40;

/** The name of a show's folder. */
export function showFolderName(title: string, style: NameStyle): string {
  const plain = withoutKeywords(title).replace(/^[.\s]+/, '') || 'Unknown';
  const name = SKIPPED_FOLDER.test(plain.trim()) ? `${plain} show` : plain;
  return buildName('%(title).200B', () => name, '', style).stem;
}

/** The path of an episode below its show's folder, without an extension. */
export function episodeStem(
  { season, episode }: Episode,
  { title, id = '' }: { title: string; id?: string },
  style: NameStyle,
): string {
  const isByDate = season > 1;
  const number = `s${padded(season, 2)}e${padded(episode, isByDate ? 6 : 3)}`;
  // The number alone makes the name unique, so an id that a server would misread is left out.
  const showsId = id !== '' && id.length <= MAX_ID_LENGTH && withoutKeywords(id) === id;
  const template = `Season ${padded(season, 2)}/${number} - %(title).150B${showsId ? ' [%(id)s]' : ''}`;
  return buildName(template, ({ key }) => (key === 'id' ? id : withoutKeywords(title)), 'nfo', style).stem;
}

/** Servers read S01E02 and 2x4 anywhere in a name as more episodes, and hide a file with the word "sample". */
const withoutKeywords = (text: string): string =>
  text
    .replace(/(s\d+)[ ._x-]*(?=e\d)/gi, '$1,')
    .replace(/(?<=\d)x(?=e?\d)/gi, ' x ')
    .replace(/(?<![a-z])sample(?![a-z])/gi, '($&)');

const padded = (number: number, digits: number): string => String(number).padStart(digits, '0');
