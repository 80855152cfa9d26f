import type { PlacedFile } from '../../attempt/outcome.ts';
import { modeFromWords } from '../../links/mode.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { formatCount } from '../../utils/format.ts';
import { button } from '../messaging/buttons.ts';
import { type Content, code, inline, type Keyboard, lines } from '../messaging/text.ts';
import { CLOUD_LIMIT } from './upload.ts';
import type { FinalFailure } from './upload-retrier.ts';

// What goes under a file, and what is said in place of one.

export type SentTask = Pick<Task, 'id' | 'kind' | 'mode'>;

export interface UnsentFile extends PlacedFile {
  task: SentTask;
  /** For a part, `path` is that of the whole file. */
  isPart: boolean;
  /** A line with a web address for the file, where the web page can serve it. It makes the address when called. */
  offerLink?(): string | undefined;
}

export function fileButtons({ id, kind, mode }: SentTask): Keyboard {
  const details = button('Details', 'details', id);
  // A recording cannot be fetched again.
  if (kind === 'live') return [[details]];
  if (modeFromWords(mode).audio) return [[button('Video', 'convert', id, 'video'), details]];
  return [[button('Audio', 'convert', id, 'audio'), button('Other quality', 'qualities', id), details]];
}

export function failureNote(file: UnsentFile, failure: FinalFailure): Content {
  const again = (label: string): Keyboard => [[button(label, file.isPart ? 'parts' : 'send', file.task.id)]];
  switch (failure.kind) {
    case 'too-large':
      return tooLargeNote(file, failure.byGateway ? undefined : CLOUD_LIMIT);
    case 'unanswered':
      return { text: UNANSWERED, buttons: again('Send again') };
    case 'no-right':
      return { text: describeNoRight(failure.cause), buttons: again('Try again') };
    default:
      return withPath(`It could not be sent (${failure.cause}).`, file.path, again('Try again'));
  }
}

export const UNANSWERED =
  'Telegram did not confirm the upload. It may still arrive in the next few minutes; if it does not, send it again.';

export const describeNoRight = (cause: string): string =>
  `I am not allowed to send this kind of file here (${cause.replace('Bad Request: ', '')}). It stays on the server. An admin of this chat can change my permissions.`;

/** Without a limit, a gateway refused the file and did not name its own. */
export function tooLargeNote(file: UnsentFile, limit: number | undefined): Content {
  const reason = describeTooLarge(file.bytes, limit);
  const buttons = smallerButtons(file, limit);
  const link = file.offerLink?.();
  return link ? { text: lines(reason, link), buttons } : withPath(reason, file.path, buttons);
}

/** Both are in Telegram's unit, and the size is rounded up, so that it never looks as if it fitted. */
function describeTooLarge(bytes: number, limit: number | undefined): string {
  const size = `It has ${formatCount(Math.ceil(bytes / 1e6))} MB`;
  return limit === undefined
    ? `${size}, which is too large for the gateway in front of the Bot API server.`
    : `${size}, and a bot can send ${formatCount(limit / 1e6)} MB.`;
}

function smallerButtons({ task, role, bytes, isPart }: UnsentFile, limit: number | undefined): Keyboard {
  if (role !== 'media' || isPart) return [];
  const parts = bytes > CLOUD_LIMIT ? [button('Send in parts', 'parts', task.id)] : [];
  const hasSmallerModes = task.kind !== 'live' && !modeFromWords(task.mode).audio;
  if (!hasSmallerModes) return [parts];
  return [
    [button('Best quality that fits', 'fit', task.id, limit ?? bytes - 1)],
    [button('Audio only', 'convert', task.id, 'audio'), ...parts],
  ];
}

export const goneNote = (path: string): Content => ({
  text: lines('The file is gone. Send its link to download it again.', code(path)),
});

export const workerNote = (problem: string, worker: string, path: string): Content => ({
  text: lines(`It cannot be sent: ${problem}.`, inline(`It is on ${worker} at `, code(path))),
});

const withPath = (reason: string, path: string, buttons: Keyboard): Content => ({
  text: lines(`${reason} The file is on the server:`, code(path)),
  buttons,
});
