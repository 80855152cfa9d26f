import { isFull, type LinkSet, toLinkSet } from '../link-set.ts';
import type { Mode } from '../mode.ts';
import { readModeWords, requireMode } from '../options/read-options.ts';
import type { Finding } from '../validate.ts';
import { CHANNEL_ID, readValue, readYoutubeId, withMode, withTitle, YOUTUBE_ID } from './content.ts';
import { findDelimiter } from './delimiter.ts';
import { type HeadingKind, isBesideLink, kindOfHeading } from './headings.ts';
import type { ListOptions, ListSource } from './list-source.ts';
import { NotATable, type Row, rowsOf } from './rows.ts';

// A header may stand below a title, or below the lines about the playlist in an older Takeout.
const MAX_ROWS_ABOVE_HEADER = 20;
// What kind of table it is, is told by this much of its start.
const SAMPLE = { rows: 5000, bytes: 1024 ** 2 };

/** The first rows below the header, and what its headings say. */
interface Table {
  kinds: (HeadingKind | undefined)[];
  rows: Row[];
}

/** CSV and its relatives; undefined when the text is no table. */
export async function readTable(list: ListSource): Promise<LinkSet | undefined> {
  const delimiter = findDelimiter(list.text.start, list.options.name);
  if (!delimiter) return undefined;
  try {
    return await readCells(list, () => rowsOf(list.text, delimiter));
  } catch (error) {
    // Read as lines, nothing is swallowed.
    if (error instanceof NotATable) return undefined;
    throw error;
  }
}

async function readCells(list: ListSource, readRows: () => AsyncIterable<Row[]>): Promise<LinkSet> {
  const { sample, isWhole } = await sampleOf(readRows());
  const collect = async ({ kinds, rows: [first] }: Table, read: (record: string[]) => Finding[]): Promise<LinkSet> => {
    const set = toLinkSet();
    for await (const rows of readRows()) {
      for (const { record, line } of rows) {
        const isComment = kinds.length === 0 && /^\s*#(?!\d+$)/.test(record[0] ?? '');
        if (isComment || line < (first?.line ?? 0)) continue;
        for (const finding of read(record))
          list.add(
            set,
            withMode(finding, () => modeOf(record, kinds)),
            line,
          );
      }
      if (isFull(set)) break;
    }
    return set;
  };
  const ids = asIdTable(sample, list.options);
  if (ids) return collect(ids, (record) => readIds(record, ids));
  const table = asLinkTable(sample, isWhole);
  const channels = await channelColumn(table, readRows());
  if (channels === undefined) return collect(table, (record) => readLinks(record, table));
  const titles = table.kinds.includes('title') ? table.kinds.indexOf('title') : channels + 1;
  const readChannel = (record: string[]): Finding[] =>
    readValue(record[channels] ?? '').map((finding) => withTitle(finding, record[titles]));
  return { ...(await collect(table, readChannel)), isSubscriptionList: true };
}

async function sampleOf(allRows: AsyncIterable<Row[]>): Promise<{ sample: Row[]; isWhole: boolean }> {
  let sample: Row[] = [];
  for await (const rows of allRows) {
    sample = sample.concat(rows);
    if (sample.length > SAMPLE.rows || (sample.at(-1)?.bytesRead ?? 0) > SAMPLE.bytes)
      return { sample, isWhole: false };
  }
  return { sample, isWhole: true };
}

const holdsLink = (cell: string): boolean => cell.includes('://');
const kindsOf = (row: Row | undefined): Table['kinds'] => row?.record.map(kindOfHeading) ?? [];

function asLinkTable(rows: Row[], isWhole: boolean): Table {
  const firstLink = rows.findIndex(({ record }) => record.some(holdsLink));
  const rowsAbove = firstLink < 0 && !isWhole ? rows.length : Math.max(firstLink, 0);
  const above = rows.slice(0, Math.min(rowsAbove, MAX_ROWS_ABOVE_HEADER)).map(kindsOf);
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
async function channelColumn({ kinds, rows }: Table, allRows: AsyncIterable<Row[]>): Promise<number | undefined> {
  const [id = '', link = '', ...others] = rows.find(({ record }) => record.some(holdsLink))?.record ?? [];
  if (CHANNEL_ID.test(id.trim()) && link.includes(`/channel/${id.trim()}`) && others.length <= 1) return 1;
  const column = kinds.indexOf('channel');
  if (column < 0 || kinds.includes('link')) return undefined;
  const hasOtherLink = ({ record }: Row): boolean =>
    record.some((cell, at) => holdsLink(cell) && !isBesideLink(kinds[at]));
  for await (const some of allRows) if (some.some(hasOtherLink)) return undefined;
  return column;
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
  const formats = cellsOf('format').map((cell) => readModeWords(cell));
  return Object.assign({}, ...formats, ...cellsOf('mode').map(requireMode));
}
