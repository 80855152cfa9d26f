import { dirname, join } from 'node:path';
import type { Attempt } from '../../../attempt/attempt.ts';
import { embedCover } from '../../../media/cover.ts';
import type { StagedFile } from '../../files/placing/plan.ts';
import type { RunContext } from '../watched-run.ts';

/**
 * Makes the thumbnail of an audio download the cover of its files, and returns the files to publish.
 * A cover that cannot be added is recorded as a dropped extra.
 */
export async function addCovers(
  { mode, options }: Attempt,
  files: StagedFile[],
  { folder, setup }: Pick<RunContext, 'folder' | 'setup'>,
  signal: AbortSignal,
): Promise<StagedFile[]> {
  if (!mode.audio) return files;
  const thumbnail = files.findLast(({ role, source }) => role === 'thumbnail' && /\.jpe?g$/.test(source));
  const pathOf = ({ source }: StagedFile): string => join(dirname(folder), source);
  if (thumbnail) {
    for (const file of files.filter(({ role }) => role === 'media' || role === 'chapter')) {
      const isEmbedded = await embedCover(pathOf(file), pathOf(thumbnail), signal);
      if (!isEmbedded) setup.dropped.add('cover');
    }
  }
  return options.thumbnail ? files : files.filter(({ role }) => role !== 'thumbnail');
}
