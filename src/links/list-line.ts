import { modeFromWords } from './mode.ts';

// In a plain list, a link's mode stands in a comment, which yt-dlp's --batch-file skips: <link> # mode: folder:Talks

const MODE_COMMENT = ' # mode: ';

/** A plain export is bare links, except where a link would otherwise come back to another place or under another name. */
export function listLine(url: string, words: string): string {
  const { folder, template, name, clip } = modeFromWords(words);
  const hasOpenEnd = clip?.[1] === null;
  return folder || template || name || hasOpenEnd ? `${url}${MODE_COMMENT}${words}` : url;
}

export function splitModeComment(line: string): { text: string; words?: string } {
  const at = line.indexOf(MODE_COMMENT);
  return at < 0 ? { text: line } : { text: line.slice(0, at), words: line.slice(at + MODE_COMMENT.length) };
}
