import { linesOf } from '../../utils/long-text.ts';
import { findLinks } from '../find.ts';
import { isFull, type LinkSet, toLinkSet } from '../link-set.ts';
import { splitModeComment } from '../list-line.ts';
import { type Mode, parseModeWords } from '../mode.ts';
import { requireMode } from '../options/read-options.ts';
import { splitWords } from '../quoting.ts';
import type { Finding } from '../validate.ts';
import { readYoutubeId, withMode } from './content.ts';
import type { ListSource } from './list-source.ts';

export const isMarkdown = (name: string): boolean => /\.(?:md|markdown)$/i.test(name);

/** Plain text, Markdown and M3U. */
export async function readLines(list: ListSource, pieces: AsyncIterable<string>): Promise<LinkSet> {
  const { name, youtubeIds } = list.options;
  // yt-dlp's batch files comment with #, ; and ]. "#3" numbers an item, and in Markdown # starts a heading.
  const comment = isMarkdown(name) ? /^<!--/ : /^(?:#(?!\d+[.):]?\s)|[;\]])/;
  const set = toLinkSet();
  let [lastNumber, isComment] = [0, false];
  for await (const lines of linesOf(pieces)) {
    for (const { text, number } of lines) {
      const content = text.trim();
      if (number !== lastNumber) isComment = comment.test(content);
      lastNumber = number;
      if (content === '' || isComment) continue;
      const isId = youtubeIds && /^[\w-]+$/.test(content);
      for (const finding of isId ? [readYoutubeId(content)] : readLine(content)) list.add(set, finding, number);
    }
    if (isFull(set)) break;
  }
  return set;
}

function readLine(content: string): Finding[] {
  const { text, words } = splitModeComment(content);
  const prose = dropTrailingComment(text);
  const afterLink = words === undefined ? wordsAfterLink(prose) : undefined;
  const readMode = (): Mode | undefined =>
    words === undefined ? afterLink && parseModeWords(afterLink) : requireMode(words);
  return [...findLinks(prose)].map((finding) => withMode(finding, readMode));
}

/** Titles are common in lists, so only exact mode words count, on a line that starts with its one link. */
function wordsAfterLink(prose: string): string[] | undefined {
  const words = /^https?:\/\/\S+\s+(\S.{0,3000})$/i.exec(prose)?.[1];
  if (!words || /:(?:\s|$)/.test(words)) return undefined;
  return splitWords(words);
}

function dropTrailingComment(line: string): string {
  const link = line.indexOf('://');
  const comment = link < 0 ? -1 : line.slice(link).search(/\s#(?:\s|https?:)/);
  return comment < 0 ? line : line.slice(0, link + comment);
}
