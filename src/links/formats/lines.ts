import { findLinks } from '../find.ts';
import { splitModeComment } from '../list-line.ts';
import { type Mode, parseModeWords } from '../mode.ts';
import { splitWords } from '../quoting.ts';
import { requireMode } from '../wishes/read-wishes.ts';
import type { ListOptions } from './content.ts';
import { type Located, readYoutubeId, withMode } from './content.ts';

export const isMarkdown = (name: string): boolean => /\.(?:md|markdown)$/i.test(name);

/** Plain text, Markdown and M3U. */
export function* readLines(text: string, { name, youtubeIds }: ListOptions): Generator<Located> {
  // yt-dlp's batch files comment with #, ; and ]. "#3" numbers an item, and in Markdown # starts a heading.
  const comment = isMarkdown(name) ? /^<!--/ : /^(?:#(?!\d+[.):]?\s)|[;\]])/;
  let line = 0;
  for (const [raw] of text.matchAll(/^.*$/gm)) {
    const content = raw.trim();
    line++;
    if (content === '' || comment.test(content)) yield {};
    else if (youtubeIds && /^[\w-]+$/.test(content)) yield { line, finding: readYoutubeId(content) };
    else yield* readLine(content, line);
  }
}

function* readLine(content: string, line: number): Generator<Located> {
  const { text, words } = splitModeComment(content);
  const prose = dropTrailingComment(text);
  const readMode = (): Mode | undefined => (words === undefined ? modeAfterLink(prose) : requireMode(words));
  for (const finding of findLinks(prose)) yield { line, finding: withMode(finding, readMode) };
}

/** Titles are common in lists, so only exact mode words count, on a line that starts with its one link. */
function modeAfterLink(prose: string): Mode | undefined {
  const words = /^https?:\/\/\S+\s+(\S.{0,3000})$/i.exec(prose)?.[1];
  if (!words || /:(?:\s|$)/.test(words)) return undefined;
  return parseModeWords(splitWords(words));
}

function dropTrailingComment(line: string): string {
  const link = line.indexOf('://');
  const comment = link < 0 ? -1 : line.slice(link).search(/\s#(?:\s|https?:)/);
  return comment < 0 ? line : line.slice(0, link + comment);
}
