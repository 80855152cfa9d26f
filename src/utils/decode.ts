import { isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';

export interface DecodedText {
  text: string;
  /** Indexes of the lines that were in an unknown code page: only their ASCII can be trusted. */
  guessedLines: Set<number>;
}

// Windows-1252 keeps its quotes and dashes where Latin-1 has control characters.
const PUNCTUATION: Record<string, string> = {
  '\x85': '…',
  '\x91': '‘',
  '\x92': '’',
  '\x93': '“',
  '\x94': '”',
  '\x96': '–',
  '\x97': '—',
};

export const PIECE_BYTES = 32 * 1024;
const [LINE_FEED, RETURN] = [0x0a, 0x0d];

/** A part of a text. `isGuessed` when it was in an unknown code page. */
export interface TextPiece {
  text: string;
  isGuessed: boolean;
}

/** Reads text in whichever encoding an editor or a shell saved it. Line ends become LF. */
export function decodeText(bytes: Buffer): DecodedText {
  const decoded: DecodedText = { text: '', guessedLines: new Set() };
  let line = 0;
  for (const { text, isGuessed } of decodePieces(bytes)) {
    if (isGuessed) decoded.guessedLines.add(line);
    decoded.text += text;
    line += countLineEnds(text);
  }
  return decoded;
}

/** As `decodeText`, a little at a time. A guessed piece has at most one line. */
export function* decodePieces(bytes: Buffer): Generator<TextPiece> {
  let endedInReturn = false;
  for (const { text: raw, isGuessed } of rawPieces(bytes)) {
    // biome-ignore lint/suspicious/noControlCharactersInRegex: NUL padding and the DOS end-of-file mark
    const visible = raw.replace(/[\ufeff\0\x1a]/g, '');
    const text = endedInReturn ? visible.replace(/^\n/, '') : visible;
    if (visible) endedInReturn = visible.endsWith('\r');
    yield { text: text.replace(/\r\n?|[\v\f\u0085\u2028\u2029]/g, '\n'), isGuessed };
  }
}

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

function* rawPieces(bytes: Buffer): Generator<TextPiece> {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000') return yield* utf32Pieces(bytes, (at) => bytes.readUInt32LE(at));
  if (start === '0000feff') return yield* utf32Pieces(bytes, (at) => bytes.readUInt32BE(at));
  const order = start.startsWith('fffe') ? 'le' : start.startsWith('feff') ? 'be' : guessByteOrder(bytes);
  // `echo link >> list` adds single-byte text to a UTF-16 file, which would otherwise read as CJK.
  const appended = order ? bytes.indexOf('http') : -1;
  const hasAppended = appended >= 0 && /^https?:\/\//.test(bytes.toString('latin1', appended, appended + 8));
  if (!order || (hasAppended && appended === 0)) return yield* narrowPieces(bytes);
  yield* utf16Pieces(hasAppended ? bytes.subarray(0, appended) : bytes, order);
  if (!hasAppended) return;
  yield { text: '\n', isGuessed: false };
  yield* rawPieces(bytes.subarray(appended));
}

function* narrowPieces(bytes: Buffer): Generator<TextPiece> {
  for (let start = 0; start < bytes.length; ) {
    const piece = bytes.subarray(start, endOfPiece(bytes, start));
    start += piece.length;
    if (isUtf8(piece)) yield { text: piece.toString('utf8'), isGuessed: false };
    else yield* mixedLines(piece);
  }
}

/** After a line, or in a very long line between two characters. */
function endOfPiece(bytes: Buffer, start: number): number {
  const limit = start + PIECE_BYTES;
  if (limit >= bytes.length) return bytes.length;
  const piece = bytes.subarray(start, limit);
  const lineEnd = Math.max(piece.lastIndexOf(LINE_FEED), piece.lastIndexOf(RETURN));
  if (lineEnd >= 0) return start + lineEnd + 1;
  const startsCharacter = (at: number): boolean => (bytes.readUInt8(at) & 0xc0) !== 0x80;
  return [limit, limit - 1, limit - 2, limit - 3].find(startsCharacter) ?? limit;
}

/** Files that were appended to by several programs mix encodings, so each line is judged alone. */
function* mixedLines(bytes: Buffer): Generator<TextPiece> {
  const lines = bytes.toString('latin1').replace(/\xff\xfe|\0/g, '');
  for (const [line] of lines.matchAll(/[^\r\n]*[\r\n]*/g)) {
    const raw = Buffer.from(line, 'latin1');
    const isGuessed = !isUtf8(raw);
    const guess = (): string => line.replace(/[\x80-\x9f]/g, (character) => PUNCTUATION[character] ?? '\ufffd');
    yield { text: isGuessed ? guess() : raw.toString('utf8'), isGuessed };
  }
}

function* utf16Pieces(bytes: Buffer, order: 'le' | 'be'): Generator<TextPiece> {
  const decoder = new StringDecoder('utf16le');
  const evenLength = bytes.length & ~1;
  for (let start = 0; start < evenLength; start += PIECE_BYTES) {
    const copy = Buffer.from(bytes.subarray(start, Math.min(start + PIECE_BYTES, evenLength)));
    yield { text: decoder.write(order === 'be' ? copy.swap16() : copy), isGuessed: false };
  }
}

function* utf32Pieces(bytes: Buffer, read: (at: number) => number): Generator<TextPiece> {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    const length = Math.min(PIECE_BYTES, bytes.length - start) >> 2;
    const codes = Array.from({ length }, (_, index) => Math.min(read(start + index * 4), 0x10ffff));
    yield { text: String.fromCodePoint(...codes), isGuessed: false };
  }
}

function guessByteOrder(bytes: Buffer): 'le' | 'be' | undefined {
  const zeros = [0, 0];
  const sample = bytes.subarray(0, 4096);
  sample.forEach((byte, at) => {
    if (byte === 0) zeros[at % 2] = (zeros[at % 2] ?? 0) + 1;
  });
  const [even = 0, odd = 0] = zeros;
  if (Math.max(even, odd) < sample.length / 8 || Math.min(even, odd) > Math.max(even, odd) / 4) return undefined;
  return odd > even ? 'le' : 'be';
}
