import { findBatch } from '../../actions/queue/batches.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { formatBytes } from '../../utils/format.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { describeReceipt } from '../../views/queue/receipts.ts';
import type { ChatData } from '../chat-data.ts';
import { type Content, code, inline, lines } from '../messaging/text.ts';
import { headingOf } from './lone-card.ts';

const SHOWN_FILES = 10;

/** What a card and a file leave out: the link, the paths on the server, and the counts of the request. */
export function renderDetails({ core, cardStore }: ChatData, task: Task, chatId: number): Content {
  const batchId = cardStore.latestBatchOf(task.id, chatId);
  const batch = batchId === undefined ? undefined : findBatch(core, batchId);
  const { files } = task;
  const text = lines(
    headingOf(core, task),
    hidePasswords(task.url),
    ...files.slice(0, SHOWN_FILES).map(({ path, bytes }) => inline(code(path), ` · ${formatBytes(bytes)}`)),
    files.length > SHOWN_FILES && `and ${files.length - SHOWN_FILES} more`,
    task.remote && `The files are on ${task.worker}.`,
    ...task.warnings.map((warning) => `⚠️ ${warning}`),
    batch && describeReceipt(batch.receipt),
    `/log ${task.id} tells how it went.`,
  );
  return { text, isSilent: true };
}
