import { relative } from 'node:path';
import type { Details } from '../../attempt/outcome.ts';
import { shorten } from '../../utils/format.ts';
import type { Fetched } from '../fetched.ts';
import type { Plan } from '../files/placing/plan.ts';
import { addChapters } from './chapters.ts';
import { cutClip } from './clip.ts';
import { addCovers } from './covers.ts';
import { makeEpisode } from './episode.ts';
import { noteQuality } from './quality.ts';
import { addRecording } from './recording.ts';
import { addSidecars } from './sidecars.ts';
import { stagedFile } from './staged-file.ts';
import type { Finishing, Step, StepResult } from './step.ts';
import { planUpgrade } from './upgrade.ts';
import { warnOfOmissions, warnOfShutdown } from './warnings.ts';

/** In the order in which they run. */
const STEPS: Step[] = [
  noteQuality,
  cutClip,
  addChapters,
  addSidecars,
  addCovers,
  warnOfOmissions,
  warnOfShutdown,
  makeEpisode,
  addRecording,
  planUpgrade,
];

const MAX_DESCRIPTION_LENGTH = 10_000;

/** Turns verified media into the plan of all the files that are to be placed. */
export async function finishDownload(finishing: Finishing): Promise<StepResult> {
  let result: StepResult = planOfMedia(finishing);
  for (const step of STEPS) {
    if (result.kind !== 'files' || finishing.signal.aborted) break;
    result = await step(result, finishing);
  }
  return finishing.signal.aborted ? { kind: 'interrupted' } : result;
}

function planOfMedia(finishing: Finishing): Plan {
  const { fetched, verified } = finishing;
  const { video, live, archiveId } = fetched;
  return {
    kind: 'files',
    title: video.title ?? video.id ?? '',
    files: [
      stagedFile(
        { file: relative(fetched.folder, fetched.media), role: 'media', extension: verified.extension },
        finishing,
      ),
    ],
    details: detailsOf(fetched),
    warnings: verified.warnings,
    live,
    archiveId,
  };
}

const detailsOf = ({ video, seconds }: Fetched): Details => ({
  id: video.id,
  uploader: video.uploader ?? video.channel,
  uploadDate: /^(\d{4})(\d\d)(\d\d)$/
    .exec(video.upload_date ?? '')
    ?.slice(1)
    .join('-'),
  duration: seconds,
  description: video.description && shorten(video.description, MAX_DESCRIPTION_LENGTH),
});
