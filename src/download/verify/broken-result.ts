import { createHash } from 'node:crypto';
import { dirname, join } from 'node:path';
import type { Failure, ResultOf } from '../../attempt/outcome.ts';
import { readText, statOf, writeText } from '../../utils/disk/disk.ts';
import { withBytes } from './framing/bytes.ts';

const DIGEST_FILE = 'broken.sha256';
const READ_BYTES = 1024 ** 2;

interface Evidence {
  /** The work folder. */
  folder: string;
  /** The files that came out wrong. None when the fault may well pass. */
  arrived: string[];
  canKeepPartial: boolean;
}

/** Adds to the failure of a broken download whether to fetch it again, and whether the partial mode would keep it. */
export async function brokenResult(
  failure: Failure,
  { folder, arrived, canKeepPartial }: Evidence,
): Promise<ResultOf<'failed'>> {
  const result = { ...failure };
  const sentences = [failure.message.replace(/\.$/, '')];
  if (arrived.length > 0 && (await arrivedBefore(arrived, folder))) {
    result.permanent = true;
    sentences.push('A second fetch gave the same bytes');
  }
  if (canKeepPartial) {
    result.canKeepPartial = true;
    sentences.push('To keep what arrived, add the word partial, or --partial in a terminal');
  }
  return { kind: 'failed', failure: { ...result, message: sentences.join('. ') } };
}

/** The digest is kept in the task's staging folder, which outlives the work folder of a failed attempt. */
async function arrivedBefore(paths: string[], folder: string): Promise<boolean> {
  const note = join(dirname(folder), DIGEST_FILE);
  const digest = await digestOf(paths);
  const before = await readText(note);
  await writeText(note, digest ?? '');
  return digest !== undefined && digest === before;
}

/** Undefined when no bytes arrived. */
async function digestOf(paths: string[]): Promise<string | undefined> {
  const hash = createHash('sha256');
  for (const path of paths) {
    if (!(await statOf(path))?.size) return undefined;
    await withBytes(path, async (file) => {
      for (let position = 0; position < file.size; position += READ_BYTES)
        hash.update(await file.from(position, READ_BYTES));
    });
  }
  return hash.digest('hex');
}
