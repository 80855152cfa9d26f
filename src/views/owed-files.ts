import type { FileWait, WaitingFiles } from '../actions/owed-files.ts';
import { formatCount, oneLine, shorten } from '../utils/format.ts';

const MAX_TITLE_LENGTH = 60;

const REASONS: Record<Exclude<FileWait['kind'], 'postponed' | 'sending'>, string> = {
  turn: 'other files go first',
  album: 'the rest of the post is not downloaded yet',
  flood: "Telegram's flood limit holds back the chat",
  outage: 'Telegram cannot be reached, or has an error',
  barred: 'the bot may not write in the chat',
};

export function describeWaitingFiles({ count, id, title, wait }: WaitingFiles): string {
  const name = title ? `#${id} ${shorten(oneLine(title), MAX_TITLE_LENGTH)}` : `#${id}`;
  const [subject, is, waits] =
    count > 1 ? [`${name} and ${formatCount(count - 1)} more`, 'are', 'wait'] : [name, 'is', 'waits'];
  if (wait.kind === 'sending') return `${subject} ${is} being sent`;
  return `${subject} ${waits} to be sent: ${wait.kind === 'postponed' ? wait.reason : REASONS[wait.kind]}`;
}
