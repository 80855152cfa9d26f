import { join } from 'node:path';
import * as z from 'zod';
import { listFolder, readText } from '../../../utils/disk/disk.ts';
import { readJoinedStreams } from '../../files/joined-streams.ts';
import { isMediaDownload } from '../../files/staging.ts';
import { type Bytes, withBytes } from '../framing/bytes.ts';
import { mp4Ending } from '../framing/mp4.ts';
import { transportStreamEnding } from '../framing/packets.ts';
import { incomplete, type Verdict } from '../verdict.ts';
import { isText } from '../verify.ts';
import type { TransferLog } from './transfer-log.ts';

// yt-dlp joins whatever a site answers with status 200. A hole in the middle leaves the first and last packets, and so
// the duration, as they should be.

const TS_PACKET = 188;
const TS_SYNC = 0x47;
const SAMPLE_BYTES = 4096;
const RANGES_SHOWN = 8;

/** Written by python/plugins/autodl_plugin/hls_gaps.py. */
const playlistNoteSchema = z.object({ count: z.number(), gaps: z.record(z.string(), z.number()) });

/** `opaque` is encrypted, or begins in the middle of something. */
type Shape = 'whole' | 'cut' | 'text' | 'opaque' | 'empty';

/** One stream that was fetched in fragments, which are numbered from 1. */
export interface FragmentedStream {
  /** Of the file that they are joined into. */
  name: string;
  count: number;
  fragments: { number: number; path: string; bytes: number; shape: Shape }[];
  /** The seconds of each gap that the playlist declares, by its number. */
  gaps: Record<string, number>;
}

/**
 * The fragmented streams in a work folder, among the files whose names begin with `prefix`.
 * One whose fragments have already passed their check has only its gaps.
 */
export async function readFragmentedStreams(
  folder: string,
  transfers: TransferLog,
  prefix = '',
): Promise<FragmentedStream[]> {
  const streams = new Map<string, FragmentedStream>();
  const files = (await listFolder(folder)).filter((file) => file.startsWith(prefix));
  const checked = await readJoinedStreams(folder, files);
  for (const { name, gaps } of checked) streams.set(name, { name, count: 0, fragments: [], gaps });
  for (const file of files) {
    const [, name = '', digits] = /^(.*?)(?:\.part)?-Frag(\d+)$/.exec(file) ?? [];
    if (!isMediaDownload(name) || checked.some((stream) => stream.name === name)) continue;
    const stream = streams.get(name) ?? (await describeStream(folder, name, transfers));
    const [number, path] = [Number(digits), join(folder, file)];
    const content = await withBytes(path, async (bytes) => ({ bytes: bytes.size, shape: await shapeOf(bytes) }));
    stream.fragments.push({ number, path, ...content });
    stream.count = Math.max(stream.count, number);
    streams.set(name, stream);
  }
  for (const { fragments } of streams.values()) fragments.sort((a, b) => a.number - b.number);
  return [...streams.values()];
}

/** The fragments that arrived as an error page, or cut short. */
export function spoiledFragments({ fragments }: FragmentedStream): FragmentedStream['fragments'] {
  // Some sites slice one file at any byte, and the last fragment of a past broadcast may end anywhere.
  const isSlicedAnywhere = fragments.some(({ shape }) => shape === 'opaque');
  return fragments.filter(
    (fragment) =>
      fragment.shape === 'text' || (fragment.shape === 'cut' && !isSlicedAnywhere && fragment !== fragments.at(-1)),
  );
}

export function missingFragments({ count, fragments, gaps }: FragmentedStream): number[] {
  const present = new Set(fragments.filter(({ shape }) => shape !== 'empty').map(({ number }) => number));
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  return numbers.filter((number) => !present.has(number) && !(number in gaps));
}

/** `mayLackFragments` is for a run in which yt-dlp was told to go on past one that it cannot get. */
export function verifyFragments(stream: FragmentedStream, mayLackFragments: boolean): Verdict[] {
  const spoiled = spoiledFragments(stream);
  const numbersOf = (wanted: Shape): number[] =>
    spoiled.filter(({ shape }) => shape === wanted).map(({ number }) => number);
  const faults: [numbers: number[], ofOne: string, ofSeveral: string][] = [
    [numbersOf('text'), 'is an error page', 'are error pages'],
    [numbersOf('cut'), 'was cut short', 'were cut short'],
    [mayLackFragments ? missingFragments(stream) : [], 'is missing', 'are missing'],
  ];
  return faults
    .filter(([numbers]) => numbers.length > 0)
    .map(([numbers, ofOne, ofSeveral]) =>
      incomplete(
        numbers.length === 1
          ? `Fragment ${numbers[0]} of ${stream.count} ${ofOne}`
          : `${numbers.length} of ${stream.count} fragments ${ofSeveral}: ${asRanges(numbers)}`,
      ),
    );
}

async function describeStream(folder: string, name: string, transfers: TransferLog): Promise<FragmentedStream> {
  const text = await readText(join(folder, `${name}.part-Frags.json`));
  const note = text ? playlistNoteSchema.parse(JSON.parse(text)) : undefined;
  const count = note?.count ?? transfers.announced.get(name)?.fragments ?? 0;
  return { name, count, fragments: [], gaps: note?.gaps ?? {} };
}

async function shapeOf(file: Bytes): Promise<Shape> {
  if (file.size === 0) return 'empty';
  const head = await file.from(0, SAMPLE_BYTES);
  if (isText(head)) return 'text';
  if (/^(?:ftyp|styp|moof|sidx|emsg|prft)$/.test(head.toString('latin1', 4, 8)))
    return ['cut', 'insideIndexedData'].includes(await mp4Ending(file)) ? 'cut' : 'whole';
  if (head[0] !== TS_SYNC || (head[TS_PACKET] ?? TS_SYNC) !== TS_SYNC) return 'opaque';
  return (await transportStreamEnding(TS_PACKET)(file)) === 'clean' ? 'whole' : 'cut';
}

/** As in "4, 7-9". */
function asRanges(numbers: number[]): string {
  const firsts = numbers.filter((number, index) => numbers[index - 1] !== number - 1);
  const lasts = numbers.filter((number, index) => numbers[index + 1] !== number + 1);
  const ranges = firsts.map((first, index) => (first === lasts[index] ? `${first}` : `${first}-${lasts[index]}`));
  return ranges.slice(0, RANGES_SHOWN).join(', ') + (ranges.length > RANGES_SHOWN ? ' and others' : '');
}
