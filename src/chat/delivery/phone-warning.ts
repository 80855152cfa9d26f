import { videoCodecOf } from '../../download/verify/measure.ts';
import { modeFromWords, modeWords } from '../../links/mode.ts';
import { shorten } from '../../utils/format.ts';
import { button } from '../messaging/buttons.ts';
import type { SentTask } from './file-view.ts';
import type { FileMessage } from './send-files.ts';

const CODECS_THAT_MAY_NOT_PLAY = new Map([
  ['vp8', 'VP8'],
  ['vp9', 'VP9'],
  ['av1', 'AV1'],
]);
/** Leaves room for the warning in a caption. */
const MAX_TITLE_LENGTH = 800;

type Captioned = Pick<FileMessage, 'caption' | 'buttons'>;

/** Adds a warning to a video that some phones cannot play, and a button for one that they can. */
export async function withPhoneWarning(
  message: Captioned,
  task: SentTask | undefined,
  path: string,
): Promise<Captioned> {
  const warning = await phoneWarningFor(path);
  if (!warning) return message;
  const { quality, h264 } = modeFromWords(task?.mode ?? '');
  const caption = withWarning(message.caption, h264 ? `${warning} The site gave no H.264.` : warning);
  // A recording cannot be fetched again.
  if (!task || h264 || task.kind === 'live') return { ...message, caption };
  const playable = button('Get one that plays', 'convert', task.id, modeWords({ quality, h264: true }));
  return { caption, buttons: [[playable], ...(message.buttons ?? [])] };
}

/** An album can have no buttons. */
export async function albumCaption(title: string, paths: string[]): Promise<string> {
  const warning = (await Promise.all(paths.map(phoneWarningFor))).find(Boolean);
  return warning ? withWarning(title, `${warning} Reply “h264” to a video for one that does.`) : title;
}

async function phoneWarningFor(path: string): Promise<string | undefined> {
  const name = CODECS_THAT_MAY_NOT_PLAY.get((await videoCodecOf(path).catch(() => undefined)) ?? '');
  return name && `⚠️ ${name} video may not play on a phone.`;
}

const withWarning = (title: string, warning: string): string =>
  `${shorten(title, MAX_TITLE_LENGTH)}\n\n${warning}`.trim();
