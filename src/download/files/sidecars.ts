import { join } from 'node:path';
import type { AttemptOptions } from '../../attempt/attempt.ts';
import type { PlacedFile } from '../../attempt/outcome.ts';
import { listFolder, readText, writeText } from '../../utils/disk/disk.ts';
import { parseEvent, parsePythonJson } from '../ytdlp/events.ts';
import { WORK_FILES } from '../ytdlp/staging-arguments.ts';

export const SUBTITLE = /^subtitle\.([\w-]{1,40}\.(?:vtt|srt|ass|ssa|ttml|lrc|dfxp))$/;
// Besides those: formats that ffmpeg does not read, a live chat, and tracks whose names are no plain codes.
const ANY_SUBTITLE =
  /^subtitle\.([\p{L}\p{M}\d_ ().-]{1,40}\.(?:vtt|srt|ass|ssa|ttml|lrc|dfxp|json3?|srv\d|xml|scc|sami))$/u;
// With --write-all-thumbnails, each name holds the thumbnail's id.
const THUMBNAIL = /^thumbnail\.((?:[\w-]{1,40}\.)?(?:jpe?g|png|webp|avif|gif))$/;
const DESCRIPTION_OR_LINK = /^media_.*\.(description|url|webloc|desktop)$/;
const INFO = 'info.info.json';

/** A file that is placed beside the video. */
export interface Sidecar {
  file: string;
  role: PlacedFile['role'];
  /** Undefined when it takes the video's name. */
  template: string | undefined;
  extension: string;
}

/** `media` is the video's own file, to which a site may have given a sidecar's extension. */
export async function sidecarsIn(folder: string, media: string, { templates }: AttemptOptions): Promise<Sidecar[]> {
  const sidecars: Sidecar[] = [];
  for (const file of (await listFolder(folder)).filter((name) => name !== media).sort()) {
    const subtitle = ANY_SUBTITLE.exec(file)?.[1];
    const thumbnail = THUMBNAIL.exec(file)?.[1];
    const note = DESCRIPTION_OR_LINK.exec(file)?.[1];
    if (subtitle) sidecars.push({ file, role: 'subtitle', template: templates.subtitle, extension: subtitle });
    if (thumbnail) sidecars.push({ file, role: 'thumbnail', template: templates.thumbnail, extension: thumbnail });
    if (note) sidecars.push({ file, role: 'info', template: undefined, extension: note });
    if (note === 'desktop') await nameDesktopLink(join(folder, file), await titleIn(folder));
    if (file === INFO) {
      await scrubInfo(join(folder, file));
      sidecars.push({ file, role: 'info', template: templates.info, extension: 'info.json' });
    }
  }
  return sidecars;
}

/** yt-dlp writes the account's cookies into the info JSON. */
async function scrubInfo(path: string): Promise<void> {
  const info = parsePythonJson((await readText(path)) ?? '{}');
  const hidden = /^(?:cookies?|authorization|__.*|autodl_.*|_?filename|filepath)$/i;
  const scrubbed = JSON.stringify(info, (key, value: unknown) => (hidden.test(key) ? undefined : value));
  await writeText(path, scrubbed);
}

/** A desktop shows the name inside a link file, and yt-dlp has put its temporary name there. */
async function nameDesktopLink(path: string, title: string): Promise<void> {
  const name = title.replaceAll('\\', '\\\\').replace(/\p{Cc}+/gu, ' ');
  const renamed = ((await readText(path)) ?? '').replace(/^Name=.*$/m, () => `Name=${name}`);
  await writeText(path, renamed);
}

async function titleIn(folder: string): Promise<string> {
  const [line = ''] = ((await readText(join(folder, WORK_FILES.result))) ?? '').split('\t');
  const event = parseEvent(line);
  return (event?.kind === 'done' && event.data.title) || 'Video';
}
