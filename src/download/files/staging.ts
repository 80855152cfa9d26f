import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { namesIn, removeTree } from '../../utils/files.ts';

const DOWNLOADER_NOTE = 'downloader';
const FOREIGN_STRAY_MS = 7 * 86_400_000;

export const stagingRoot = (downloadDir: string): string => join(downloadDir, '.autodl');

/** A task's folder. Each worker has its own folder in it, so two that share a disk never write one partial file. */
export const stagingFolder = (downloadDir: string, key: string): string => join(stagingRoot(downloadDir), key);

/** Makes the work folder, keeping only what is safe to resume from. */
export function prepareWorkFolder(folder: string, downloader: 'native' | 'aria2c'): void {
  const names = mkdirSync(folder, { recursive: true }) ? [] : namesIn(folder);
  const note = join(folder, DOWNLOADER_NOTE);
  // aria2c fills a file out of order, so the other downloader would resume it into a corrupt file of the right size.
  const previous = existsSync(note) ? readFileSync(note, 'utf8') : undefined;
  const isResumable = (name: string): boolean => {
    if (/-Frag\d+$/.test(name) || isFinishedStream(name)) return true;
    if (previous !== downloader || names.some((other) => other.startsWith(`${name}-Frag`)) || name.includes('-Frag'))
      return false;
    if (downloader === 'aria2c')
      return name.endsWith('.part')
        ? names.includes(`${name}.aria2`)
        : name.endsWith('.part.aria2') && names.includes(name.slice(0, -6));
    return name.endsWith('.part') && !names.includes(name.replace(/\.part$/, '.ytdl'));
  };
  // A file with its final name goes too: yt-dlp would take it as done, even when a failed run left it.
  for (const name of names) if (!isResumable(name)) removeTree(join(folder, name));
  writeFileSync(note, downloader);
}

/** Subtitles are fetched under the media's name too. */
export const isMediaDownload = (name: string): boolean =>
  /^media_.*\.(?!(?:vtt|srt|ass|ssa|ttml|dfxp|lrc|json\d?|srv\d|xml)$)\w+$/.test(name);

/** The fragments of each media stream in a work folder, in order. */
export function fragmentsIn(folder: string): string[][] {
  const streams = new Map<string, string[]>();
  for (const name of namesIn(folder)) {
    const [, stream = '', number] = /^(.*?)(?:\.part)?-Frag(\d+)$/.exec(name) ?? [];
    if (!isMediaDownload(stream)) continue;
    const paths = streams.get(stream) ?? [];
    paths[Number(number)] = join(folder, name);
    streams.set(stream, paths);
  }
  return [...streams.values()].map((paths) => paths.filter(Boolean));
}

/** The video or the audio half of a download that is merged afterwards. */
const isFinishedStream = (name: string): boolean =>
  isMediaDownload(name) && /_\.f.+\.\w+$/.test(name) && !/-Frag|\.(?:part|ytdl|aria2)$/.test(name);

const discarding = new Map<string, Promise<void>>();

/** Removing gigabytes takes a while, so it does not block. */
export function discardStaging(downloadDir: string, key: string): Promise<void> {
  const folder = stagingFolder(downloadDir, key);
  const removal =
    discarding.get(folder) ??
    rm(folder, { recursive: true, force: true, maxRetries: 3 })
      .catch(() => {})
      .finally(() => discarding.delete(folder));
  discarding.set(folder, removal);
  return removal;
}

/** A task that is retried just as it ended must not start in a folder that is being removed. */
export const untilDiscarded = async (downloadDir: string, key: string): Promise<void> =>
  discarding.get(stagingFolder(downloadDir, key));

/** Keys start with their database's id. Another database may share the folder, so its strays get a week. */
export async function sweepStaging(
  downloadDir: string,
  prefix: string,
  isNeeded: (key: string) => boolean,
): Promise<void> {
  for (const key of namesIn(stagingRoot(downloadDir))) {
    const foreign = /^[\da-f]{8}-\w+$/.test(key) && !key.startsWith(prefix);
    const age = Date.now() - (statSync(stagingFolder(downloadDir, key), { throwIfNoEntry: false })?.mtimeMs ?? 0);
    if (foreign ? age > FOREIGN_STRAY_MS : !isNeeded(key)) await discardStaging(downloadDir, key);
  }
}

/** Changes whenever something in the folder is written, which is how a merge or a recording shows that it is alive. */
export function activityIn(folder: string): { bytes: number; changedAt: number } {
  const stats = namesIn(folder)
    // aria2c saves its control file on a timer, whether or not anything arrives.
    .filter((name) => !name.includes('.aria2') && !/-Frag\d+$/.test(name))
    .flatMap((name) =>
      name === 'chapters' ? [name, ...namesIn(join(folder, name)).map((chapter) => join(name, chapter))] : name,
    )
    .map((name) => statSync(join(folder, name), { throwIfNoEntry: false }));
  return {
    bytes: stats.reduce((sum, stat) => sum + (stat?.isFile() ? stat.size : 0), 0),
    changedAt: stats.reduce((latest, stat) => Math.max(latest, stat?.mtimeMs ?? 0), 0),
  };
}
