import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { findLinks } from '../../links/find.ts';
import { cookieAdvice, isCookieFile, type LinkSet, readList, toLinkSet } from '../../links/list.ts';
import { type MessageReading, type Question, readMessage } from '../../links/message.ts';
import { changeMode, type Mode } from '../../links/mode.ts';
import { refuseSharedName } from '../../links/placement.ts';
import type { Link } from '../../links/validate.ts';
import type { NewBatch } from '../../queue/tasks/batch.ts';
import type { Receipt } from '../../queue/tasks/receipt.ts';
import { UserError } from '../../utils/errors.ts';
import { type Submission, submitList } from './submit.ts';

/** Reading a longer text as a message would hold the service up. */
const MAX_MESSAGE_LENGTH = 20_000;
const MAX_OPTION_LINE_LENGTH = 1000;

/** A word that may be an option, and was not obeyed. */
export interface IgnoredOption {
  text: string;
  /** The words around it, which were not understood as a whole. */
  phrase: string;
  /** The whole mode that its link would have if it were obeyed. For an option that no mode gives, it is unchanged. */
  mode: Mode;
}

type TextReading = Pick<MessageReading, 'mode' | 'force' | 'questions'> & { set: LinkSet };

export interface Submitted {
  batchId: number;
  receipt: Receipt;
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
  const ignored = reading.questions.flatMap((question) => ignoredIn(question, reading.mode, set.links));
  for (const link of set.links) link.mode = changeMode(submission.mode, { ...reading.mode, ...link.mode });
  const force = submission.force || reading.force;
  // A submission's mode overrides a link's own, so it has gone into each link instead.
  const submitted = await submitInNewBatch(core, set, { ...submission, mode: {}, force });
  return { ...submitted, ignored };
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

function ignoredIn(
  { text: phrase, readings, links: [first = 0] }: Question,
  mode: Mode,
  links: Link[],
): IgnoredOption[] {
  const current = { ...mode, ...links[first]?.mode };
  if (readings.length === 0) return [{ text: phrase, phrase, mode: current }];
  return readings.map(({ word, change }) => ({ text: word, phrase, mode: changeMode(current, change) }));
}

function readShortText(text: string): TextReading {
  const reading = readMessage(text);
  return { ...reading, set: toLinkSet(reading.findings) };
}

/** It is read as a list. Its first and its last line, where they have no link, are read as a list's caption is. */
async function readLongText(text: string): Promise<TextReading> {
  const lines = text.trim().split('\n');
  const caption = [lines[0] ?? '', lines.at(-1) ?? ''].filter(
    (line) => line.length <= MAX_OPTION_LINE_LENGTH && findLinks(line).next().done,
  );
  const reading = readMessage(caption.join('\n'), [], true);
  return { ...reading, set: await readList(Buffer.from(text), { name: 'That text' }) };
}
