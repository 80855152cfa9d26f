import { messageOf } from '../utils/errors.ts';
import { dropInvisible, findLinks } from './find.ts';
import { parseModeWords } from './mode.ts';
import { splitWords } from './quoting.ts';
import { type Finding, invalid, isLink, validate } from './validate.ts';

/** Without a finding, it only marks that some reading was done. */
export interface Located {
  finding?: Finding;
  line?: number;
}

const LINK_FIELD = /^(?:(?:video|webpage|media)[ _-]?)?(?:url|uri|link|href|address)s?$/i;
const SIDE_FIELD =
  /thumb|icon|avatar|image|cover|poster|artwork|(?:channel|uploader|author)[ _-]?(?:url|link)|^\$schema$/i;

/** The links of a JSON, HTML, XML or CSV list; undefined when the text is none of these. */
export async function readStructured(text: string, name: string): Promise<Iterable<Located> | undefined> {
  const start = text.trimStart().slice(0, 20_000);
  const json = /^[[{]/.test(start) ? parseJson(text) : undefined;
  if (json) return walkJson(json);
  if (/^<(?:!doctype|\?xml|!--|html|meta|body|dl|div|ul|li|p\b|a\s)/i.test(start) && !/\.(?:md|markdown)$/i.test(name))
    return readMarkup(text);
  return readTable(text, name);
}

/** A value that is one whole link is taken exactly, with no guess at punctuation. */
function* readValue(value: string): Generator<Finding> {
  const text = dropInvisible(value).trim();
  if (/^https?:\/\/\S+$/i.test(text) && !/[,;|]https?:/i.test(text)) yield validate(text);
  else yield* findLinks(text);
}

function parseJson(text: string): unknown[] | undefined {
  for (const documents of [() => [text], () => text.split('\n').filter((line) => line.trim())]) {
    try {
      return documents().map((document): unknown => JSON.parse(document));
    } catch {
      // Not one document: it may be JSON Lines, or prose that starts with a bracket.
    }
  }
  return undefined;
}

function* walkJson(documents: unknown[]): Generator<Located> {
  const stack = documents.toReversed();
  while (stack.length > 0) {
    const value = stack.pop();
    if (typeof value === 'string') for (const finding of readValue(value)) yield { finding };
    else if (value && typeof value === 'object') for (const child of childrenOf(value).toReversed()) stack.push(child);
  }
}

/** A record that names its link has said what it means; its other addresses are pictures, authors and formats. */
function childrenOf(value: object): unknown[] {
  if (Array.isArray(value)) return value;
  const fields: [string, unknown][] = Object.entries(value);
  const field = (key: string): unknown => fields.find(([name]) => name === key)?.[1];
  if (Array.isArray(field('entries'))) return [field('entries')];
  if (typeof field('webpage_url') === 'string') return [field('webpage_url')];
  const named = fields.some(([name, child]) => LINK_FIELD.test(name) && typeof child === 'string');
  return fields
    .filter(
      ([name, child]) =>
        !SIDE_FIELD.test(name) && name !== 'error' && (!named || LINK_FIELD.test(name) || typeof child === 'object'),
    )
    .map(([, child]) => child);
}

async function readMarkup(text: string): Promise<Located[]> {
  const { Parser } = await import('htmlparser2');
  const found: Located[] = [];
  let [line, counted, silent, prose] = [1, 0, false, ''];
  const take = (findings: Iterable<Finding>): void => {
    for (; counted < parser.startIndex; counted++) if (text[counted] === '\n') line++;
    for (const finding of findings) found.push({ finding, line });
  };
  const flush = (): void => {
    if (!silent) take(findLinks(prose));
    prose = '';
  };
  const parser: InstanceType<typeof Parser> = new Parser(
    {
      onopentag(tag, attributes) {
        flush();
        // An anchor's text is a label, and a bookmark's description is a remark.
        silent =
          ['a', 'dd', 'script', 'style', 'title'].includes(tag) || (silent && ['b', 'i', 'span', 'u'].includes(tag));
        const target =
          tag === 'a'
            ? attributes.href
            : ['video', 'audio', 'source', 'iframe', 'enclosure'].includes(tag)
              ? (attributes.src ?? attributes.url)
              : undefined;
        if (target && /^[a-z]+:/i.test(target.trim())) take([validate(target.trim())]);
      },
      ontext(piece) {
        prose += piece;
      },
      onclosetag() {
        flush();
        silent = false;
      },
      onend: flush,
    },
    { recognizeCDATA: true, recognizeSelfClosing: true },
  );
  parser.end(text);
  return found;
}

interface Row {
  record: string[];
  info: { lines: number };
}

async function readTable(text: string, name: string): Promise<Iterable<Located> | undefined> {
  const delimiter = findDelimiter(text, name);
  if (!delimiter) return undefined;
  const { parse } = await import('csv-parse/sync');
  try {
    const options = { delimiter, info: true, relax_column_count: true, relax_quotes: true, skip_empty_lines: true };
    return readRows(parse(text, options) as unknown as Row[]);
  } catch {
    // A quote that never closes: read as lines, nothing is swallowed.
    return undefined;
  }
}

/** Links hold commas too, so a file is a table only by its name, by a header, or by a cell before a link. */
function findDelimiter(text: string, name: string): string | undefined {
  const lines = text
    .slice(0, 20_000)
    .split('\n')
    .filter((line) => line.trim())
    .slice(0, 20);
  const declared = /^sep=(.)$/.exec(lines[0] ?? '')?.[1];
  if (declared) return declared;
  const firstLink = lines.findIndex((line) => line.includes('://'));
  const row = lines[firstLink] ?? '';
  const headings = lines.slice(0, Math.max(firstLink, 0));
  const delimiters = ['\t', ';', ','];
  const hasHeader = (delimiter: string): boolean =>
    headings.some(
      (line) =>
        line.includes(delimiter) &&
        line.split(delimiter).some((cell) => LINK_FIELD.test(cell.replaceAll('"', '').trim())),
    );
  const linkLines = lines.filter((line) => line.includes('://'));
  const followsCell = (delimiter: string): boolean =>
    linkLines.length > 0 &&
    linkLines.every(
      (line) =>
        !/^[#;\]]/.test(line) &&
        line
          .slice(0, line.search(/"?https?:\/\//i) + 1 || 1)
          .slice(0, -1)
          .endsWith(delimiter),
    );
  const byName = /\.[ct]sv$/i.test(name) ? (delimiters.find((delimiter) => row.includes(delimiter)) ?? ',') : undefined;
  return delimiters.find(hasHeader) ?? delimiters.find(followsCell) ?? byName;
}

function* readRows(rows: Row[]): Generator<Located> {
  const firstLink = rows.findIndex(({ record }) => record.some((cell) => cell.includes('://')));
  const headings = rows.slice(0, Math.max(firstLink, 0)).map(({ record }) => record.map((cell) => cell.trim()));
  const header = headings.find((cells) => cells.some((cell) => LINK_FIELD.test(cell))) ?? headings.at(-1) ?? [];
  const modeColumn = header.includes('url') ? header.indexOf('mode') : -1;
  for (const { record, info } of rows) {
    if (/^\s*#(?!\d+$)/.test(record[0] ?? '') && header.length === 0) continue;
    const read = (wanted: (heading: string) => boolean): Finding[] =>
      record.flatMap((cell, column) => (wanted(header[column] ?? '') ? [...readValue(cell)] : []));
    const named = read((heading) => LINK_FIELD.test(heading));
    for (const finding of named.length > 0 ? named : read((heading) => !SIDE_FIELD.test(heading))) {
      yield { finding: withMode(finding, record[modeColumn]), line: info.lines };
    }
  }
}

function withMode(finding: Finding, words: string | undefined): Finding {
  if (!words?.trim() || !isLink(finding)) return finding;
  try {
    return { ...finding, mode: parseModeWords(splitWords(words)) };
  } catch (error) {
    return invalid(finding.url, messageOf(error));
  }
}
