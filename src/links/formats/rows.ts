import { finished } from 'node:stream/promises';
import type { LongText } from '../../utils/long-text.ts';

const MAX_ROW_LENGTH = 256 * 1024;

export interface Row {
  record: string[];
  /** The line on which it ends. */
  line: number;
  bytesRead: number;
}

/** The text has a quote that never closes, or a row too long for a table. */
export class NotATable extends Error {}

/** The rows of each piece of a table, without the empty ones. */
export async function* rowsOf(text: LongText, delimiter: string): AsyncGenerator<Row[]> {
  const { parse } = await import('csv-parse');
  const rows: Row[] = [];
  let unfinishedLength = 0;
  const parser = parse({
    delimiter,
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    on_record(record: string[], { lines, bytes }) {
      unfinishedLength = 0;
      if (record.some((cell) => cell.trim() && cell !== '```')) rows.push({ record, line: lines, bytesRead: bytes });
      return null;
    },
  });
  const isValid = finished(parser.resume()).then(
    () => true,
    () => false,
  );
  for await (const piece of text.pieces()) {
    unfinishedLength += piece.length;
    parser.write(piece);
    if (unfinishedLength > MAX_ROW_LENGTH) throw new NotATable();
    yield rows.splice(0);
  }
  parser.end();
  if (!(await isValid)) throw new NotATable();
  yield rows;
}
