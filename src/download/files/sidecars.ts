import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AttemptOptions } from '../../attempt/attempt.ts';
import type { PlacedFile } from '../../attempt/outcome.ts';
import { namesIn } from '../../utils/files.ts';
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

export function sidecarsIn(folder: string, { templates }: AttemptOptions): Sidecar[] {
  const sidecars: Sidecar[] = [];
  for (const file of namesIn(folder).sort()) {
    const [subtitle, thumbnail, note] = [ANY_SUBTITLE, THUMBNAIL, DESCRIPTION_OR_LINK].map(
      (pattern) => pattern.exec(file)?.[1],
    );
    if (subtitle) sidecars.push({ file, role: 'subtitle', template: templates.subtitle, extension: subtitle });
    if (thumbnail) sidecars.push({ file, role: 'thumbnail', template: templates.thumbnail, extension: thumbnail });
    if (note === 'desktop') nameDesktopLink(folder, file);
    if (note) sidecars.push({ file, role: 'info', template: undefined, extension: note });
    if (file === INFO)
      sidecars.push({ file: scrubInfo(folder), role: 'info', template: templates.info, extension: 'info.json' });
  }
  return sidecars;
}

/** yt-dlp writes the account's cookies into the info JSON. */
function scrubInfo(folder: string): string {
  const info = parsePythonJson(readFileSync(join(folder, INFO), 'utf8'));
  const hidden = /^(?:cookies?|authorization|__.*|autodl_.*|_?filename|filepath)$/i;
  writeFileSync(
    join(folder, INFO),
    JSON.stringify(info, (key, value: unknown) => (hidden.test(key) ? undefined : value)),
  );
  return INFO;
}

/** A desktop shows the name inside a link file, and yt-dlp has put its temporary name there. */
function nameDesktopLink(folder: string, file: string): void {
  const done = parseEvent(readFileSync(join(folder, WORK_FILES.result), 'utf8').split('\t')[0] ?? '');
  const title = (done?.kind === 'done' && done.data.title) || 'Video';
  const name = title.replaceAll('\\', '\\\\').replace(/\p{Cc}+/gu, ' ');
  const text = readFileSync(join(folder, file), 'utf8');
  writeFileSync(
    join(folder, file),
    text.replace(/^Name=.*$/m, () => `Name=${name}`),
  );
}
