import { basename, join } from 'node:path';
import { listFolder, readText, writeText } from '../../utils/disk/disk.ts';
import type { Plan } from '../files/placing/plan.ts';
import { parsePythonJson } from '../ytdlp/events.ts';
import { stagedFile, type WorkFile } from './staged-file.ts';
import type { Finishing } from './step.ts';

// Also formats that ffmpeg does not read, a live chat, and tracks whose names are no plain codes.
const SUBTITLE =
  /^subtitle\.([\p{L}\p{M}\d_ ().-]{1,40}\.(?:vtt|srt|ass|ssa|ttml|lrc|dfxp|json3?|srv\d|xml|scc|sami))$/u;
// With --write-all-thumbnails, each name holds the thumbnail's id.
const THUMBNAIL = /^thumbnail\.((?:[\w-]{1,40}\.)?(?:jpe?g|png|webp|avif|gif))$/;
const DESCRIPTION_OR_LINK = /^media_.*\.(description|url|webloc|desktop)$/;
const INFO = 'info.info.json';

/** Adds the subtitles, thumbnails and notes that go beside the video. */
export async function addSidecars(plan: Plan, finishing: Finishing): Promise<Plan> {
  const sidecars = (await sidecarsOf(finishing)).map((sidecar) => stagedFile(sidecar, finishing));
  return { ...plan, files: [...plan.files, ...sidecars] };
}

async function sidecarsOf({ attempt, fetched: { folder, media, video } }: Finishing): Promise<WorkFile[]> {
  const { templates } = attempt.options;
  const sidecars: WorkFile[] = [];
  // A site may have given the video's own file the extension of a sidecar.
  for (const file of (await listFolder(folder)).filter((name) => name !== basename(media)).sort()) {
    const subtitle = SUBTITLE.exec(file)?.[1];
    const thumbnail = THUMBNAIL.exec(file)?.[1];
    const note = DESCRIPTION_OR_LINK.exec(file)?.[1];
    if (subtitle) sidecars.push({ file, role: 'subtitle', template: templates.subtitle, extension: subtitle });
    if (thumbnail) sidecars.push({ file, role: 'thumbnail', template: templates.thumbnail, extension: thumbnail });
    if (note) sidecars.push({ file, role: 'info', extension: note });
    if (note === 'desktop') await nameDesktopLink(join(folder, file), video.title || 'Video');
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
