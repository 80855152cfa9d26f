import { join } from 'node:path';
import { failed } from '../../attempt/outcome.ts';
import { cutLocally, renewFlacHeader } from '../../media/clip.ts';
import { listFolder } from '../../utils/disk/disk.ts';
import type { Plan } from '../files/placing/plan.ts';
import { verify } from '../verify/verify.ts';
import type { Finishing, StepResult } from './step.ts';

/** The subtitles that ffmpeg can cut. */
const SUBTITLE = /^subtitle\.[\w-]{1,40}\.(?:vtt|srt|ass|ssa|ttml|lrc|dfxp)$/;

/** Cuts the media and its subtitles down, where a clip was not fetched as one. */
export async function cutClip(plan: Plan, { attempt, fetched, verified, signal }: Finishing): Promise<StepResult> {
  const { clip } = attempt.mode;
  const { folder, media: path } = fetched;
  if (!clip || !fetched.cutLocally || fetched.copyOf) return plan;

  const subtitles = (await listFolder(folder)).filter((name) => SUBTITLE.test(name)).map((name) => join(folder, name));
  const failure = await cutLocally({ path, extension: verified.extension }, subtitles, clip, signal);
  if (failure) return failure;
  await renewFlacHeader(path, signal);
  const verdict = await verify(path, { mayEndMidFrame: true }, signal);
  return verdict.kind === 'broken' ? failed('postprocess', `The clip came out broken. ${verdict.reason}`) : plan;
}
