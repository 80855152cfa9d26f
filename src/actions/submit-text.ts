import type { Core } from '../core.ts';
import { cookieAdvice, isCookieFile, type LinkSet, toLinkSet } from '../links/list.ts';
import { type IgnoredWish, readMessage } from '../links/message.ts';
import type { Mode } from '../links/mode.ts';
import { refuseSharedName } from '../links/placement.ts';
import type { NewBatch } from '../queue/tasks/batch.ts';
import type { Receipt } from '../queue/tasks/receipt.ts';
import { UserError } from '../utils/errors.ts';
import { type Submission, submitList } from './submit.ts';

export interface Submitted {
  batchId: number;
  receipt: Receipt;
  /** Words that may be wishes, and were not obeyed. */
  ignored: IgnoredWish[];
}

export type NewSubmission = Pick<Submission, 'mode' | 'force' | 'isListFile'> & { batch: NewBatch };

/** Reads a text as chat reads a message, and queues its links. Words beside a link win over the submission's mode. */
export async function submitText(core: Core, text: string, submission: NewSubmission): Promise<Submitted> {
  if (isCookieFile(text)) throw new UserError(cookieAdvice('That text'));
  const reading = readMessage(text);
  if (reading.findings.length === 0) throw new UserError('There is no link in that text.');
  const set = toLinkSet(reading.findings);
  refuseSharedName(submission.mode, set.links);
  for (const link of set.links) link.mode = withDefaults(submission.mode, link.mode ?? reading.mode);
  const force = submission.force || reading.force;
  // A submission's mode overrides a link's own, so it has gone into each link instead.
  const submitted = await submitInNewBatch(core, set, { ...submission, mode: {}, force });
  return { ...submitted, ignored: reading.ignored };
}

export async function submitInNewBatch(core: Core, set: LinkSet, submission: NewSubmission): Promise<Submitted> {
  refuseSharedName(submission.mode, set.links);
  const batch = core.batches.create(submission.batch);
  return { batchId: batch.id, receipt: await submitList(core, set, { ...submission, batch }), ignored: [] };
}

/** Naming a quality asks for video. */
const withDefaults = (defaults: Mode, asked: Mode): Mode => ({
  ...defaults,
  audio: asked.quality === undefined ? defaults.audio : undefined,
  ...asked,
});
