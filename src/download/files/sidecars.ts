import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AttemptOptions } from '../../attempt/attempt.ts';
import type { PlacedFile } from '../../attempt/outcome.ts';
import { namesIn } from '../../utils/files.ts';
import { parsePythonJson } from '../ytdlp/events.ts';

export const SUBTITLE = /^subtitle\.([\w-]{1,40}\.(?:vtt|srt|ass|ssa|ttml|lrc|dfxp))$/;
const THUMBNAIL = /^thumbnail\.(jpe?g|png|webp|avif|gif)$/;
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
    const [subtitle, thumbnail] = [SUBTITLE, THUMBNAIL].map((pattern) => pattern.exec(file)?.[1]);
    if (subtitle) sidecars.push({ file, role: 'subtitle', template: templates.subtitle, extension: subtitle });
    if (thumbnail) sidecars.push({ file, role: 'thumbnail', template: templates.thumbnail, extension: thumbnail });
    if (file === INFO)
      sidecars.push({ file: scrubInfo(folder), role: 'info', template: templates.info, extension: 'info.json' });
  }
  return sidecars;
}

/** yt-dlp writes the account's cookies into the info JSON. */
function scrubInfo(folder: string): string {
  const info = parsePythonJson(readFileSync(join(folder, INFO), 'utf8'));
  const hidden = /^(?:cookies?|authorization|__.*|autodl_entry|_?filename|filepath)$/i;
  writeFileSync(
    join(folder, INFO),
    JSON.stringify(info, (key, value: unknown) => (hidden.test(key) ? undefined : value)),
  );
  return INFO;
}
