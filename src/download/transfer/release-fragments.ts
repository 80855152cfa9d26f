import { join } from 'node:path';
import { removeFile } from '../../utils/disk/disk.ts';
import { noteJoinedStream } from '../files/joined-streams.ts';
import {
  type FragmentedStream,
  missingFragments,
  readFragmentedStreams,
  spoiledFragments,
} from '../verify/transfers/fragments.ts';
import type { TransferLog } from '../verify/transfers/transfer-log.ts';

/** The plugin waits until this file is gone. */
const WAIT_FILE = 'fragments-waiting';

/**
 * Checks the fragments of streams that have been joined, and removes them before ffmpeg makes a third copy.
 * If any is spoiled or missing they all stay, as evidence and for yt-dlp to join again.
 */
export async function releaseFragments(folder: string, names: string[], transfers: TransferLog): Promise<void> {
  try {
    const all = await readFragmentedStreams(folder, transfers);
    const streams = all.filter(({ name }) => names.includes(name));
    if (streams.every(isWhole)) for (const stream of streams) await release(folder, stream);
  } finally {
    await removeFile(join(folder, WAIT_FILE));
  }
}

const isWhole = (stream: FragmentedStream): boolean =>
  spoiledFragments(stream).length === 0 && missingFragments(stream).length === 0;

async function release(folder: string, { name, fragments, gaps }: FragmentedStream): Promise<void> {
  await noteJoinedStream(folder, name, gaps);
  await Promise.all(fragments.map(({ path }) => removeFile(path)));
}
