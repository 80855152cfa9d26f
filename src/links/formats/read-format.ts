import { type LinkSet, toLinkSet } from '../link-set.ts';
import { readFeed, readOpml } from './feeds.ts';
import { readHtml } from './html.ts';
import { readJson } from './json.ts';
import { isMarkdown, readLines } from './lines.ts';
import type { ListSource } from './list-source.ts';
import { rootTag } from './markup.ts';
import { rtfToText } from './rtf.ts';
import { readShortcut } from './shortcut.ts';
import { readTable } from './table.ts';

const HTML_START = /^<(?:!doctype|\?xml|!--|html|head|meta|body|table|dl|div|ul|li|p\b|a\s)/i;

/** Tells the format by the text itself, since a list from standard input or a chat often has no telling name. */
export async function readFormat(list: ListSource): Promise<LinkSet> {
  const { text, options } = list;
  const root = rootTag(text.start);
  if (text.start.startsWith('{\\rtf')) return readLines(list, rtfToText(text.pieces()));
  if (root === 'opml') return readOpml(list);
  if (root === 'rss' || root === 'feed' || root === 'rdf:rdf') return readFeed(list);
  const exact = (await readShortcuts(list)) ?? (await readJson(list));
  if (exact) return exact;
  if (HTML_START.test(text.start) && !isMarkdown(options.name)) return readHtml(list);
  return (await readTable(list)) ?? readLines(list, text.pieces());
}

async function readShortcuts(list: ListSource): Promise<LinkSet | undefined> {
  const findings = readShortcut(list.text.start);
  if (findings.length === 0) return undefined;
  // Only reading the text shows whether its code page was guessed.
  await list.text.pieces().next();
  const set = toLinkSet();
  for (const finding of findings) list.add(set, finding);
  return set;
}
