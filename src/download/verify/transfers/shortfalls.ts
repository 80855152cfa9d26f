import { join } from 'node:path';
import { readText, writeText } from '../../../utils/disk/disk.ts';
import { formatCount } from '../../../utils/format.ts';
import { incomplete, type Verdict } from '../verdict.ts';

// The partial mode passes a stream off to yt-dlp as complete, though its server had announced more.

const SHORTFALLS = 'shortfalls.txt';

export const noteShortfall = (folder: string, reason: string): Promise<void> =>
  writeText(join(folder, SHORTFALLS), `${reason}\n`, 'a');

export async function acceptedShortfalls(folder: string): Promise<Verdict[]> {
  const reasons = (await readText(join(folder, SHORTFALLS)))?.split('\n') ?? [];
  return reasons.filter(Boolean).map(incomplete);
}

export const describeShortfall = (bytes: number, announced: number | undefined): string =>
  announced
    ? `Only ${formatCount(bytes)} of the announced ${formatCount(announced)} bytes arrived`
    : `The transfer broke off after ${formatCount(bytes)} bytes`;
