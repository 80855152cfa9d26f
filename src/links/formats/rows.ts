import { finished } from 'node:stream/promises';
import type { LongText } from '../../utils/long-text.ts';

// A very long first row is a list on one line. Further down, it is a row with a long cell, such as a transcript.
const MAX_FIRST_ROW_LENGTH = 256 * 1024;
const MAX_ROW_LENGTH = 8 * 1024 ** 2;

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
  let maxLength = MAX_FIRST_ROW_LENGTH;
  const parser = parse({
    delimiter,
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    on_record(record: string[], { lines, bytes }) {
      unfinishedLength = 0;
      maxLength = MAX_ROW_LENGTH;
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
    if (unfinishedLength > maxLength) throw new NotATable();
    yield rows.splice(0);
  }
  parser.end();
  if (!(await isValid)) throw new NotATable();
  yield rows;
}
