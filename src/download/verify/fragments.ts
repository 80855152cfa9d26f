import { setImmediate } from 'node:timers/promises';
import type { ResultOf } from '../../attempt/outcome.ts';
import { failed } from '../../attempt/outcome.ts';
import { type Bytes, boxesAreWhole, withBytes } from './framing.ts';

// yt-dlp joins whatever a site answers with status 200. A hole in the middle leaves the first and last packets, and so
// the duration, as they should be.

const TS_PACKET = 188;
const TS_SYNC = 0x47;
const SAMPLE_BYTES = 4096;

/** `opaque` is encrypted, or begins in the middle of something. */
type Shape = 'whole' | 'cut' | 'text' | 'opaque';

/** Checks the fragments of one stream, given in order. Undefined when nothing is wrong with them. */
export async function verifyFragments(paths: string[]): Promise<ResultOf<'failed'> | undefined> {
  const shapes: Shape[] = [];
  for (const path of paths) if (shapes.push(withBytes(path, shapeOf)) % 200 === 0) await setImmediate();
  const fault = (index: number, what: string): ResultOf<'failed'> | undefined =>
    index < 0 ? undefined : failed('corrupt', `Fragment ${index + 1} of ${paths.length} ${what}`);
  // Some sites slice one file at any byte, and the last fragment of a past broadcast may end anywhere.
  const cut = shapes.includes('opaque') ? -1 : shapes.slice(0, -1).indexOf('cut');
  return fault(shapes.indexOf('text'), 'is an error page') ?? fault(cut, 'was cut short');
}

function shapeOf(file: Bytes): Shape {
  const head = file.at(0, Math.min(file.size, SAMPLE_BYTES));
  const text = head.toString('latin1');
  if (/^\s*(?:\xef\xbb\xbf)?[<{A-Za-z\d][\t\r\n -\xff]{4,}$/.test(text)) return 'text';
  if (/^.{4}(?:ftyp|styp|moof|sidx|emsg|prft)/s.test(text)) return boxesAreWhole(file) ? 'whole' : 'cut';
  if (head[0] !== TS_SYNC || (head[TS_PACKET] ?? TS_SYNC) !== TS_SYNC) return 'opaque';
  // What follows the last whole packet may be padding, but not the start of another.
  return file.at(file.size - (file.size % TS_PACKET), 1)[0] === TS_SYNC ? 'cut' : 'whole';
}
