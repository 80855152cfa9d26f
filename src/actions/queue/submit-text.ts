import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { cookieAdvice, isCookieFile, type LinkSet, readList, toLinkSet } from '../../links/list.ts';
import { type IgnoredOption, readMessage, readModeWords } from '../../links/message.ts';
import { changeMode } from '../../links/mode.ts';
import { refuseSharedName } from '../../links/placement.ts';
import type { AskedOptions } from '../../links/wishes/read-words.ts';
import type { NewBatch } from '../../queue/tasks/batch.ts';
import type { Receipt } from '../../queue/tasks/receipt.ts';
import { UserError } from '../../utils/errors.ts';
import { type Submission, submitList } from './submit.ts';

/** Reading a longer text as a message would hold the service up. */
const MAX_MESSAGE_LENGTH = 20_000;
const MAX_OPTION_LINE_LENGTH = 1000;

export interface Submitted {
  batchId: number;
  receipt: Receipt;
  /** Words that may be options, and were not obeyed. */
  ignored: IgnoredOption[];
}

export type NewSubmission = Pick<Submission, 'mode' | 'force' | 'isListFile'> & { batch: NewBatch };

/** Reads a text as chat reads a message, and queues its links. Words beside a link win over the submission's mode. */
export async function submitText(handle: CoreHandle, text: string, submission: NewSubmission): Promise<Submitted> {
  const core = coreOf(handle);
  if (isCookieFile(text)) throw new UserError(cookieAdvice('That text'));
  const { set, ...reading } = text.length > MAX_MESSAGE_LENGTH ? await readLongText(text) : readShortText(text);
  if (set.links.length + set.invalidCount === 0) throw new UserError('There is no link in that text.');
  refuseSharedName({ ...submission.mode, ...reading.mode }, set.links);
  for (const link of set.links) link.mode = changeMode(submission.mode, { ...reading.mode, ...link.mode });
  const force = submission.force || reading.force;
  // A submission's mode overrides a link's own, so it has gone into each link instead.
  const submitted = await submitInNewBatch(core, set, { ...submission, mode: {}, force });
  return { ...submitted, ignored: reading.ignored };
}

export async function submitInNewBatch(
  handle: CoreHandle,
  set: LinkSet,
  submission: NewSubmission,
): Promise<Submitted> {
  const core = coreOf(handle);
  refuseSharedName(submission.mode, set.links);
  const batch = core.batches.create(submission.batch);
  return { batchId: batch.id, receipt: await submitList(core, set, { ...submission, batch }), ignored: [] };
}

function readShortText(text: string): AskedOptions & { set: LinkSet } {
  const { findings, ...options } = readMessage(text);
  return { ...options, set: toLinkSet(findings) };
}

/** It is read as a list. A first or last line of nothing but options counts for every link, as a list's caption does. */
async function readLongText(text: string): Promise<AskedOptions & { set: LinkSet }> {
  const lines = text.trim().split('\n');
  const optionLines = [lines[0] ?? '', lines.at(-1) ?? ''].filter(
    (line) => line.length <= MAX_OPTION_LINE_LENGTH && readModeWords(line),
  );
  const options = readModeWords(optionLines.join('\n')) ?? { mode: {}, force: false, ignored: [] };
  return { ...options, set: await readList(Buffer.from(text), { name: 'That text' }) };
}
