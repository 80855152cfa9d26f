import { kindOfHeading } from './headings.ts';

const DELIMITERS = ['\t', ';', ',', '|'];
// A row of Takeout's playlist, whatever the language of its headings: a video's id, and when it was added.
const ID_AND_TIME = /^"?[\w-]{11} ?"?([\t;,]) ?"?\d{4}-\d\d-\d\d[T ]\d/;

/** Links hold commas too, so a file is a table only by its name, by a header, or by a cell before a link. */
export function findDelimiter(text: string, name: string): string | undefined {
  const lines = text
    .slice(0, 20_000)
    .split('\n')
    .filter((line) => line.trim())
    .slice(0, 20);
  const declared = /^"?sep=(.)"?$/.exec(lines[0] ?? '')?.[1];
  if (declared) return declared;
  const linkLines = lines.filter((line) => line.includes('://'));
  const firstLink = linkLines[0] ?? '';
  // In an older Takeout, the playlist's description stands above the header, and it may hold a link.
  const linksStart = firstLink ? lines.indexOf(firstLink) : lines.length;
  const headings = lines.filter((line, index) => index < linksStart || /^"?video.?id\b/i.test(line));
  const isMarkdownTable = lines.some((line) => line.startsWith('|'));
  const candidates = DELIMITERS.filter((delimiter) => delimiter !== '|' || !isMarkdownTable);

  const byHeader = candidates.find((delimiter) => headings.some((line) => isHeader(line, delimiter)));
  const byIds = lines.map((line) => ID_AND_TIME.exec(line)?.[1]).find(Boolean);
  const byCell = DELIMITERS.slice(0, 3).find(
    (delimiter) => firstLink && linkLines.every((line) => linkFollows(line, delimiter)),
  );
  const isNamedTable = /\.[ct]sv$/i.test(name) || kindOfHeading(lines[0] ?? '') === 'video-id';
  const byName = DELIMITERS.slice(0, 3).find((delimiter) => (firstLink || lines.join('')).includes(delimiter)) ?? ',';
  return byHeader ?? byCell ?? byIds ?? (isNamedTable ? byName : undefined);
}

function isHeader(line: string, delimiter: string): boolean {
  const kinds = line.split(delimiter).map(kindOfHeading);
  return kinds.length > 1 && kinds.some((kind) => kind === 'link' || kind === 'channel' || kind === 'video-id');
}

function linkFollows(line: string, delimiter: string): boolean {
  const isComment = /^[#;\]]/.test(line);
  const linkStart = line.search(/"?https?:\/\//i);
  return !isComment && line.charAt(linkStart - 1) === delimiter;
}
