import { setImmediate } from 'node:timers/promises';
import { countLineEnds, decodePieces } from './decode.ts';

// The heap may be smaller than a file's text, so a long text is never held as one string.

const PIECE_LENGTH = 16 * 1024;
const START_LENGTH = 20_000;
/** A longer line, or run of prose, is read in parts. */
export const MAX_PART_LENGTH = 64 * 1024;
const MAX_MATCH_LENGTH = 100;
/** Each matches up to the last place of its kind, and the safest comes first. */
const PLACES_TO_CUT = [
  /^.*(?:\s|[,;|"'](?=https?:))/is,
  // A link keeps the bracket that opens it.
  /^.*(?=[(<[]https?:\/\/)/is,
  // After these signs, an address may be a part of another.
  /^.*[^=/](?=https?:\/\/)/is,
  /^.*(?=https?:\/\/)/is,
];

export interface Line {
  text: string;
  /** From 1. The parts of a very long line have the same number. */
  number: number;
}

/** The text of a file in any encoding, which can be read any number of times. Other work runs between its pieces. */
export class LongText {
  /** Its beginning, without leading white space. */
  readonly start: string;
  /** 1 for each line that was in an unknown code page, as far as the text has been read. */
  private guessedLines: Uint8Array | undefined;

  constructor(private readonly bytes: Buffer) {
    let start = '';
    for (const { text } of decodePieces(bytes)) {
      start = (start + text).trimStart();
      if (start.length >= START_LENGTH) break;
    }
    this.start = start.slice(0, START_LENGTH);
  }

  async *pieces(): AsyncGenerator<string> {
    let line = 1;
    let piece = '';
    for (const { text, isGuessed } of decodePieces(this.bytes)) {
      if (isGuessed) {
        this.guessedLines ??= new Uint8Array(this.bytes.length + 2);
        this.guessedLines[line] = 1;
      }
      line += countLineEnds(text);
      piece += text;
      if (piece.length < PIECE_LENGTH) continue;
      yield piece;
      piece = '';
      await setImmediate();
    }
    if (piece) yield piece;
  }

  /** Whether a line that has been read was in an unknown code page. Without a number: whether any was. */
  isGuessed(line?: number): boolean {
    return line === undefined ? !!this.guessedLines : this.guessedLines?.[line] === 1;
  }

  /** For a pattern whose matches are short. */
  async has(pattern: RegExp): Promise<boolean> {
    let end = '';
    for await (const piece of this.pieces()) {
      if (pattern.test(end + piece)) return true;
      end = piece.slice(-MAX_MATCH_LENGTH);
    }
    return false;
  }
}

/** The lines of each piece. */
export async function* linesOf(pieces: AsyncIterable<string>): AsyncGenerator<Line[]> {
  let number = 1;
  let rest = '';
  for await (const piece of pieces) {
    const texts = (rest + piece).split('\n');
    rest = texts.pop() ?? '';
    yield texts.map((text) => ({ text, number: number++ }));
    if (rest.length <= MAX_PART_LENGTH) continue;
    const end = endOfPart(rest);
    yield [{ text: rest.slice(0, end), number }];
    rest = rest.slice(end);
  }
  if (rest) yield [{ text: rest, number }];
}

/** Where a long text can be cut without cutting a link: before its last link or word. */
export function endOfPart(text: string): number {
  const half = text.length >> 1;
  const secondHalf = text.slice(half);
  for (const pattern of PLACES_TO_CUT) {
    const before = pattern.exec(secondHalf);
    if (before) return half + before[0].length;
  }
  return text.length;
}

/** A string that was cut from another keeps all of that in memory. Its copy does not. */
export const copyOf = (text: string): string => Buffer.from(text).toString();
