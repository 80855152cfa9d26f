import type { PlacedFile } from '../../attempt/outcome.ts';
import { modeFromWords } from '../../links/mode.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { formatCount } from '../../utils/format.ts';
import { button } from '../messaging/buttons.ts';
import { type Content, code, inline, type Keyboard, lines } from '../messaging/text.ts';
import { CLOUD_LIMIT, SMALLEST_PART } from './upload.ts';
import type { FinalFailure } from './upload-retrier.ts';

// What goes under a file, and what is said in place of one.

export type SentTask = Pick<Task, 'id' | 'kind' | 'mode'>;

export type OwedItem = SentTask & Pick<Task, 'title' | 'worker' | 'files'>;

export interface UnsentFile extends PlacedFile {
  item: OwedItem;
  deliveryId: number;
  /** For a part, `path` is that of the whole file. */
  isPart: boolean;
  /** A line with a web address for the file, where the web page can serve it. It makes the address when called. */
  offerLink(): string | undefined;
}

export function fileButtons({ id, kind, mode }: SentTask): Keyboard {
  const details = button('Details', 'details', id);
  // A recording cannot be fetched again.
  if (kind === 'live') return [[details]];
  if (modeFromWords(mode).audio) return [[button('Video', 'convert', id, 'video'), details]];
  return [[button('Audio', 'convert', id, 'audio'), button('Other quality', 'qualities', id), details]];
}

export function failureNote(file: UnsentFile, failure: Exclude<FinalFailure, { kind: 'stopped' }>): Content {
  switch (failure.kind) {
    case 'too-large':
      return tooLargeNote(file, failure.byGateway ? undefined : CLOUD_LIMIT);
    case 'unanswered':
      return unansweredNote(file.deliveryId);
    case 'no-right':
      return noRightNote(failure.cause, file.deliveryId);
    default:
      return unsentNote(failure.cause, file.path, file.deliveryId);
  }
}

export const UNANSWERED =
  'Telegram did not confirm the upload. It may still arrive in the next few minutes; if it does not, send it again.';

export const unansweredNote = (deliveryId: number): Content => ({
  text: UNANSWERED,
  buttons: [[button('Send again', 'resend', deliveryId)]],
});

export const noRightNote = (cause: string, deliveryId: number): Content => ({
  text: `I am not allowed to send this kind of file here (${cause.replace('Bad Request: ', '')}). It stays on the server. An admin of this chat can change my permissions.`,
  buttons: tryAgain(deliveryId),
});

export const unsentNote = (cause: string, path: string, deliveryId: number): Content =>
  withPath(`It could not be sent (${cause}).`, path, tryAgain(deliveryId));

/** Without a limit, a gateway refused the file and did not name its own. */
export function tooLargeNote(file: UnsentFile, limit: number | undefined): Content {
  const reason = describeTooLarge(file.bytes, limit);
  const buttons = smallerButtons(file, limit);
  const link = file.offerLink();
  return link ? { text: lines(reason, link), buttons } : withPath(reason, file.path, buttons);
}

/** Both are in Telegram's unit, and the size is rounded up, so that it never looks as if it fitted. */
function describeTooLarge(bytes: number, limit: number | undefined): string {
  const size = `It has ${formatCount(Math.ceil(bytes / 1e6))} MB`;
  return limit === undefined
    ? `${size}, which is too large for the gateway in front of the Bot API server.`
    : `${size}, and a bot can send ${formatCount(limit / 1e6)} MB.`;
}

/** The buttons act on an item's first file, so the later files of a recording have none. */
function smallerButtons({ item, path, role, bytes, isPart }: UnsentFile, limit: number | undefined): Keyboard {
  if (role !== 'media' || isPart || path !== item.files[0]?.path) return [];
  const parts = bytes > 2 * SMALLEST_PART ? [button('Send in parts', 'parts', item.id)] : [];
  const hasSmallerModes = item.kind !== 'live' && !modeFromWords(item.mode).audio;
  if (!hasSmallerModes) return [parts];
  return [
    [button('Best quality that fits', 'fit', item.id, limit ?? bytes - 1)],
    [button('Audio only', 'convert', item.id, 'audio'), ...parts],
  ];
}

export const goneNote = (path: string): Content => ({
  text: lines('The file is gone. Send its link to download it again.', code(path)),
});

export const deletedNote = ({ id, title }: OwedItem): Content => ({
  text: `${title ? `#${id} ${title}` : `#${id}`} was deleted before it could be sent.`,
  isSilent: true,
});

export function workerNote(problem: string, worker: string, path: string, deliveryId: number): Content {
  if (problem === UNANSWERED) return unansweredNote(deliveryId);
  const text = lines(`It cannot be sent: ${problem}.`, inline(`It is on ${worker} at `, code(path)));
  return { text, buttons: tryAgain(deliveryId) };
}

const tryAgain = (deliveryId: number): Keyboard => [[button('Try again', 'resend', deliveryId)]];

const withPath = (reason: string, path: string, buttons: Keyboard): Content => ({
  text: lines(`${reason} The file is on the server:`, code(path)),
  buttons,
});
