import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import type { PlacedFile } from '../../attempt/outcome.ts';
import type { Item } from '../../library/item.ts';
import { KeyedMutex } from '../../utils/async/keyed-mutex.ts';
import { onDisk } from '../../utils/disk/disk.ts';
import type { RequestContext } from '../http/context.ts';
import { HttpError } from '../http/errors.ts';
import { attachment, isCached, versionHeaders } from '../http/headers.ts';
import { streamOf } from '../http/stream.ts';
import type { Web } from '../web.ts';
import { mediaTypeOf, UNKNOWN_TYPE } from './media-types.ts';
import { requireOnDisk } from './on-disk.ts';

const CHUNK_BYTES = 256 * 1024;
// A disk that has spun down needs several seconds.

const readers = new KeyedMutex();

/** All clients together keep one thread, so that they cannot crowd out the file calls of downloads. */
const inTurn = <T>(call: () => Promise<T>): Promise<T> => readers.run('disk', () => onDisk(call));

/** `end` is the first byte that is left out. */
interface ByteRange {
  start: number;
  end: number;
}

/** Answers with one file of an item, and honours ranges and conditions. */
export async function sendItemFile(
  web: Web,
  context: RequestContext,
  item: Item,
  { index = 0, asAttachment = false } = {},
): Promise<Response> {
  const { path } = requireFile(item, index);
  web.slots.files.take(context);
  const { size, modifiedAt } = await requireOnDisk(path);
  const version = { etag: `"${size}-${Math.floor(modifiedAt)}"`, modifiedAt };
  const headers = new Headers({ ...versionHeaders(version), 'accept-ranges': 'bytes' });
  if (isCached(context, version)) return new Response(null, { status: 304, headers });

  const condition = context.req.header('if-range');
  const isSameFile = !condition || condition === version.etag || condition === headers.get('last-modified');
  const range = isSameFile ? parseRange(context.req.header('range') ?? '', size) : undefined;
  if (range && range.start >= range.end) {
    headers.set('content-range', `bytes */${size}`);
    return new Response(null, { status: 416, headers });
  }

  const type = mediaTypeOf(path);
  const { start, end } = range ?? { start: 0, end: size };
  headers.set('content-type', type);
  headers.set('content-length', String(end - start));
  // nginx would otherwise copy the whole file to its own disk.
  headers.set('x-accel-buffering', 'no');
  if (range) headers.set('content-range', `bytes ${start}-${end - 1}/${size}`);
  if (asAttachment || type === UNKNOWN_TYPE) headers.set('content-disposition', attachment(basename(path)));
  return new Response(streamOf(context, readRange(context, path, { start, end })), {
    status: range ? 206 : 200,
    headers,
  });
}

export function requireFile(item: Item, index: number): PlacedFile {
  if (item.remote) throw new HttpError('refused', `The files of item ${item.id} are on ${item.worker}.`);
  const file = item.files[index];
  if (!file) throw new HttpError('not_found', `Item ${item.id} has no file ${index}.`);
  return file;
}

/** Undefined for anything but one well-formed range, which HTTP lets a server answer with the whole file. */
function parseRange(header: string, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=\s*(\d*)-(\d*)$/i.exec(header) ?? [];
  if (!first) return last ? { start: Math.max(size - Number(last), 0), end: size } : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return { start: Number(first), end: last ? Math.min(Number(last) + 1, size) : size };
}

/** A file that cannot be read to its end closes the connection, so that no client takes a part for the whole. */
async function* readRange({ env }: RequestContext, path: string, { start, end }: ByteRange): AsyncGenerator<Buffer> {
  const file = await inTurn(() => open(path)).catch(() => undefined);
  let position = start;
  try {
    while (file && position < end) {
      const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position));
      const read = await inTurn(() => file.read(buffer, 0, buffer.length, position)).catch(() => undefined);
      if (!read?.bytesRead) break;
      position += read.bytesRead;
      yield buffer.subarray(0, read.bytesRead);
    }
  } finally {
    if (position < end) env.outgoing.destroy();
    if (file) await inTurn(() => file.close());
  }
}
