import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { Mode } from '../mode.ts';
import type { Finding } from '../validate.ts';
import { readModeWords, requireMode } from '../wishes/read-wishes.ts';
import type { ListOptions } from './content.ts';
import {
  CHANNEL_ID,
  type ListContent,
  type Located,
  readValue,
  readYoutubeId,
  withMode,
  withTitle,
  YOUTUBE_ID,
} from './content.ts';
import { findDelimiter } from './delimiter.ts';
import { type HeadingKind, isBesideLink, kindOfHeading } from './headings.ts';

// A header may stand below a title, or below the lines about the playlist in an older Takeout.
const MAX_ROWS_ABOVE_HEADER = 20;
const BYTES_AT_ONCE = 64 * 1024;

interface Row {
  record: string[];
  info: { lines: number };
}

/** The rows below the header, and what its headings say. */
interface Table {
  kinds: (HeadingKind | undefined)[];
  rows: Row[];
}

/** CSV and its relatives; undefined when the text is no table. */
export async function readTable(text: string, options: ListOptions): Promise<ListContent | undefined> {
  const rows = await parseRows(text, findDelimiter(text, options.name));
  if (!rows) return undefined;
  const ids = asIdTable(rows, options);
  if (ids) return { items: readRows(ids, (record) => readIds(record, ids)) };
  const table = asLinkTable(rows);
  const channels = channelColumn(table);
  if (channels === undefined) return { items: readRows(table, (record) => readLinks(record, table)) };
  const titles = table.kinds.includes('title') ? table.kinds.indexOf('title') : channels + 1;
  const readChannel = (record: string[]): Finding[] =>
    readValue(record[channels] ?? '').map((finding) => withTitle(finding, record[titles]));
  return { items: readRows(table, readChannel), isSubscriptionList: true };
}

async function parseRows(text: string, delimiter: string | undefined): Promise<Row[] | undefined> {
  if (!delimiter) return undefined;
  const { parse } = await import('csv-parse');
  try {
    const options = { delimiter, info: true, relax_column_count: true, relax_quotes: true, skip_empty_lines: true };
    const parsed: AsyncIterable<Row> = Readable.from(inSlices(Buffer.from(text))).pipe(parse(options));
    const rows: Row[] = [];
    for await (const row of parsed) {
      if (row.record.some((cell) => cell.trim() && cell !== '```')) rows.push(row);
    }
    return rows;
  } catch {
    // A quote that never closes: read as lines, nothing is swallowed.
    return undefined;
  }
}

/** Gives way to other work between the slices. */
async function* inSlices(bytes: Buffer): AsyncGenerator<Buffer> {
  for (let start = 0; start < bytes.length; start += BYTES_AT_ONCE) {
    yield bytes.subarray(start, start + BYTES_AT_ONCE);
    await setImmediate();
  }
}

const holdsLink = (cell: string): boolean => cell.includes('://');
const kindsOf = (row: Row | undefined): Table['kinds'] => row?.record.map(kindOfHeading) ?? [];

function asLinkTable(rows: Row[]): Table {
  const firstLink = Math.max(
    rows.findIndex(({ record }) => record.some(holdsLink)),
    0,
  );
  const above = rows.slice(0, Math.min(firstLink, MAX_ROWS_ABOVE_HEADER)).map(kindsOf);
  const isHeader = (kinds: Table['kinds']): boolean => kinds.includes('link') || kinds.includes('channel');
  const widest = Math.max(...above.map((kinds) => kinds.length));
  const header = above.find((kinds) => isHeader(kinds) && kinds.length === widest) ?? above.find(isHeader);
  return { kinds: header ?? above.at(-1) ?? [], rows };
}

/** A table that names YouTube videos by their ids alone, as Takeout's playlists do. */
function asIdTable(rows: Row[], { youtubeIds }: ListOptions): Table | undefined {
  const top = rows.slice(0, MAX_ROWS_ABOVE_HEADER);
  if (top.some((row) => kindsOf(row).includes('link'))) return undefined;
  const isIdHeading = (cell: string): boolean =>
    kindOfHeading(cell) === 'video-id' || (!!youtubeIds && /^\s*id\s*$/i.test(cell));
  const header = top.findIndex(({ record }) => record.some(isIdHeading));
  const headings = top[header]?.record ?? [];
  const column = Math.max(headings.findIndex(isIdHeading), 0);
  const isId = ({ record }: Row): boolean => YOUTUBE_ID.test(idIn(record[column])) && /\D/.test(idIn(record[column]));
  const isDated = ({ record }: Row): boolean => /^\s*\d{4}-\d\d-\d\d/.test(record[1] ?? '');
  const start = header >= 0 ? header + 1 : top.findIndex((row) => isId(row) && (youtubeIds || isDated(row)));
  const body = start < 0 ? [] : rows.slice(start);
  const hasOwnLinks = header < 0 && body.some(({ record }) => record.some(holdsLink));
  if (body.length === 0 || hasOwnLinks || body.filter(isId).length < body.length / 2) return undefined;
  const kinds = kindsOf(top[header]);
  kinds[column] = 'video-id';
  return { kinds, rows: body };
}

/** A spreadsheet puts an apostrophe before an id that starts with a minus sign. */
const idIn = (cell = ''): string => cell.trim().replace(/^'/, '');

/** The column of a table that lists channels and nothing else. Takeout's is known in any language by the id before it. */
function channelColumn({ kinds, rows }: Table): number | undefined {
  const [id = '', link = '', ...others] = rows.find(({ record }) => record.some(holdsLink))?.record ?? [];
  if (CHANNEL_ID.test(id.trim()) && link.includes(`/channel/${id.trim()}`) && others.length <= 1) return 1;
  const column = kinds.indexOf('channel');
  if (column < 0 || kinds.includes('link')) return undefined;
  const hasOtherLinks = rows.some(({ record }) =>
    record.some((cell, at) => holdsLink(cell) && !isBesideLink(kinds[at])),
  );
  return hasOtherLinks ? undefined : column;
}

function* readRows({ kinds, rows }: Table, read: (record: string[]) => Finding[]): Generator<Located> {
  for (const { record, info } of rows) {
    const isComment = kinds.length === 0 && /^\s*#(?!\d+$)/.test(record[0] ?? '');
    if (isComment) continue;
    for (const finding of read(record))
      yield { finding: withMode(finding, () => modeOf(record, kinds)), line: info.lines };
  }
}

function readIds(record: string[], { kinds }: Table): Finding[] {
  const id = idIn(record[kinds.indexOf('video-id')]);
  return id ? [readYoutubeId(id)] : [];
}

function readLinks(record: string[], { kinds }: Table): Finding[] {
  const read = (isWanted: (kind: HeadingKind | undefined) => boolean): Finding[] =>
    record.flatMap((cell, column) => (isWanted(kinds[column]) ? readValue(cell) : []));
  const named = read((kind) => kind === 'link');
  return named.length > 0 ? named : read((kind) => !isBesideLink(kind));
}

/** A mode column must make sense. A column of formats or qualities may only describe the video, so it counts where it does. */
function modeOf(record: string[], kinds: Table['kinds']): Mode {
  const cellsOf = (kind: HeadingKind): string[] =>
    record.filter((cell, column) => kinds[column] === kind && cell.trim());
  const formats = cellsOf('format').map((cell) => readModeWords(cell)?.mode);
  return Object.assign({}, ...formats, ...cellsOf('mode').map(requireMode));
}
