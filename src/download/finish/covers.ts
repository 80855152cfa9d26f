import { embedCover } from '../../media/cover.ts';
import type { Plan } from '../files/placing/plan.ts';
import { pathOfStaged } from './staged-file.ts';
import type { Finishing } from './step.ts';

/** Makes the thumbnail of an audio download the cover of its files. A failure is recorded as a dropped extra. */
export async function addCovers(plan: Plan, finishing: Finishing): Promise<Plan> {
  const { attempt, fetched, signal } = finishing;
  if (!attempt.mode.audio) return plan;
  const thumbnail = plan.files.findLast(({ role, source }) => role === 'thumbnail' && /\.jpe?g$/.test(source));
  if (thumbnail) {
    for (const file of plan.files.filter(({ role }) => role === 'media' || role === 'chapter')) {
      const isEmbedded = await embedCover(pathOfStaged(file, finishing), pathOfStaged(thumbnail, finishing), signal);
      if (!isEmbedded) fetched.omissions.dropped.add('cover');
    }
  }
  return attempt.options.thumbnail ? plan : { ...plan, files: plan.files.filter(({ role }) => role !== 'thumbnail') };
}
