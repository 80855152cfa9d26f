import { isUtf8 } from 'node:buffer';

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

/** Reads text in whichever encoding an editor or a shell saved it. Line ends become LF. */
export function decodeText(bytes: Buffer): DecodedText {
  const wide = decodeWide(bytes);
  if (wide !== undefined) return { text: tidy(wide), guessedLines: new Set() };
  if (isUtf8(bytes)) return { text: tidy(bytes.toString('utf8')), guessedLines: new Set() };
  // Files that were appended to by several programs mix encodings, so each line is judged alone.
  const guessedLines = new Set<number>();
  const lines = bytes
    .toString('latin1')
    .replace(/\xff\xfe|\0/g, '')
    .split(/\r\n?|\n/)
    .map((line, index) => {
      const raw = Buffer.from(line, 'latin1');
      if (isUtf8(raw)) return raw.toString('utf8');
      guessedLines.add(index);
      return line.replace(/[\x80-\x9f]/g, (character) => PUNCTUATION[character] ?? '\ufffd');
    });
  return { text: tidy(lines.join('\n')), guessedLines };
}

function decodeWide(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000') return decodeUtf32(bytes, (at) => bytes.readUInt32LE(at));
  if (start === '0000feff') return decodeUtf32(bytes, (at) => bytes.readUInt32BE(at));
  const order = start.startsWith('fffe') ? 'le' : start.startsWith('feff') ? 'be' : guessByteOrder(bytes);
  if (!order) return undefined;
  const even = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  const text = (order === 'be' ? even.swap16() : even).toString('utf16le');
  // `echo link >> list` adds single-byte text to a UTF-16 file, which would otherwise read as CJK.
  const appended = bytes.indexOf('http');
  if (appended < 0 || !/^https?:\/\//.test(bytes.toString('latin1', appended, appended + 8))) return text;
  if (appended === 0) return undefined;
  return `${text.slice(0, appended >> 1)}\n${decodeText(bytes.subarray(appended)).text}`;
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

function decodeUtf32(bytes: Buffer, read: (at: number) => number): string {
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) text += String.fromCodePoint(Math.min(read(at), 0x10ffff));
  return text;
}

const tidy = (text: string): string =>
  text
    // biome-ignore lint/suspicious/noControlCharactersInRegex: NUL padding and the DOS end-of-file mark
    .replace(/[\ufeff\0\x1a]/g, '')
    .replace(/\r\n?|[\v\f\u0085\u2028\u2029]/g, '\n');
