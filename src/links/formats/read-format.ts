import type { ListContent, ListOptions } from './content.ts';
import { readFeed, readOpml } from './feeds.ts';
import { readHtml } from './html.ts';
import { readJson } from './json.ts';
import { isMarkdown, readLines } from './lines.ts';
import { rootTag } from './markup.ts';
import { rtfToText } from './rtf.ts';
import { readShortcut } from './shortcut.ts';
import { readTable } from './table.ts';

const HTML_START = /^<(?:!doctype|\?xml|!--|html|head|meta|body|table|dl|div|ul|li|p\b|a\s)/i;

/** Tells the format by the text itself, since a list from standard input or a chat often has no telling name. */
export async function readFormat(text: string, options: ListOptions): Promise<ListContent> {
  const start = text.trimStart().slice(0, 20_000);
  const root = rootTag(start);
  if (start.startsWith('{\\rtf')) return { items: readLines(rtfToText(text), options) };
  if (root === 'opml') return readOpml(text);
  if (root === 'rss' || root === 'feed' || root === 'rdf:rdf') return readFeed(text);
  const exact = readShortcut(start) ?? readJson(text, options.name);
  if (exact) return exact;
  if (HTML_START.test(start) && !isMarkdown(options.name)) return readHtml(text, options.name);
  return (await readTable(text, options)) ?? { items: readLines(text, options) };
}
