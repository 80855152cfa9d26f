import { dropInvisible, findLinks } from './find.ts';
import { QUOTED } from './quoting.ts';
import { type Finding, isLink, type Link, validate } from './validate.ts';

/** A link behind text, placed as Telegram places it: in UTF-16 units. */
export interface HiddenLink {
  offset: number;
  length: number;
  url: string;
}

export interface MessageLine {
  findings: Finding[];
  /** For each place where an address stands, its valid links. */
  links: Link[][];
  /** The text before the first of those places, and the text after each. */
  passages: string[];
}

// Stands where a link stood.
const LINK_MARK = '\0';
// A folder, template or name may look like an address. After `name:` a whole link is still a link.
const PLACEMENT = new RegExp(
  String.raw`((?<!\S)(?:folder|template|name)[:=](?!.?https?:)(?:${QUOTED}|[^\s:]+(?!\S)))`,
  'iu',
);

/** The lines that hold anything, from the offset `start` on. */
export function readLines(text: string, hidden: HiddenLink[], start: number): MessageLine[] {
  const lines: { findings: Finding[]; marked: string }[] = [];
  let line = { findings: [] as Finding[], marked: '' };
  const readProse = (prose: string): void => {
    for (const [index, piece] of prose.replaceAll(LINK_MARK, '\ufffd').split('\n').entries()) {
      if (index > 0) {
        lines.push(line);
        line = { findings: [], marked: '' };
      }
      for (const [at, part] of piece.split(PLACEMENT).entries()) {
        const isPlacement = at % 2 === 1;
        if (!isPlacement) line.findings.push(...findLinks(part));
        line.marked += isPlacement ? part : dropInvisible(part).replace(/\S+/g, markLinks);
      }
    }
  };
  let from = start;
  for (const { offset, length, url } of hidden) {
    readProse(text.slice(from, offset));
    // The text over a hidden link is only a label, even when it spells another address.
    line.findings.push(validate(url));
    line.marked += LINK_MARK;
    from = offset + length;
  }
  readProse(text.slice(from));
  return [...lines, line].filter(({ marked }) => marked.trim()).map(({ findings, marked }) => toLine(findings, marked));
}

function toLine(findings: Finding[], marked: string): MessageLine {
  const passages = marked.split(LINK_MARK).map((text) => text.trim());
  // Markdown can make the count of places differ from that of links. The last place takes those that are left.
  const links = passages.slice(1).map((_, at) => findings.slice(at, at + 2 < passages.length ? at + 1 : undefined));
  return { findings, links: links.map((found) => found.filter(isLink)), passages };
}

/** Keeps what is glued to a link, as in `audio,https://…`. */
function markLinks(word: string): string {
  const findings = [...findLinks(word)];
  const [first] = findings;
  if (!first) return word;
  const standsInWord = findings.length === 1 && isLink(first) && word.includes(first.url);
  return standsInWord ? word.replace(first.url, LINK_MARK) : LINK_MARK.repeat(findings.length);
}
