import { join } from 'node:path';
import { listFolder, makeFolder, readText, removeAll, statOf, writeText } from '../../utils/disk/disk.ts';
import { setAsideJoinedStreams } from './joined-streams.ts';
import { SPARSE_PREFIX } from './partial-file.ts';
import { isMediaDownload } from './staging.ts';

const DOWNLOADER_NOTE = 'downloader';
/** Written by the plugin. It says of which file on the server a partial file is the beginning. */
const VERSION_NOTE = /^version_.*\.json$/;

const BLOCK_BYTES = 512;

type Downloader = 'native' | 'aria2c';

/** Makes the folder that yt-dlp works in, keeping only what is safe to resume from. */
export async function prepareWorkFolder(folder: string, downloader: Downloader): Promise<void> {
  const note = join(folder, DOWNLOADER_NOTE);
  const isNew = await makeFolder(folder);
  if (!isNew) {
    const names = await listFolder(folder);
    // aria2c fills a file out of order, so the other downloader would resume it into a corrupt file of the right size.
    const isSameDownloader = (await readText(note)) === downloader;
    const joined = await setAsideJoinedStreams(folder, names);
    for (const name of names) {
      const isWhole = isFragment(name) || isFinishedStream(name) || joined.includes(name);
      const isKept = isWhole || (isSameDownloader && isResumable(name, names, downloader));
      // A file with its final name goes too: yt-dlp would take it as done, even when a failed run left it.
      if (!isKept) await removeAll(join(folder, name));
    }
  }
  await writeText(note, downloader);
}

/** Changes whenever something in the folder is written, which is how a merge or a recording shows that it is alive. */
export async function activityIn(folder: string): Promise<{ bytes: number; changedAt: number }> {
  // aria2c saves its control file on a timer, whether or not anything arrives.
  const names = (await listFolder(folder)).filter((name) => !name.includes('.aria2') && !isFragment(name));
  if (names.includes('chapters'))
    names.push(...(await listFolder(join(folder, 'chapters'))).map((chapter) => join('chapters', chapter)));
  const stats = await Promise.all(names.map((name) => statOf(join(folder, name)).catch(() => undefined)));
  return {
    bytes: stats.reduce((sum, stat) => sum + (stat?.isFile() ? stat.size : 0), 0),
    changedAt: stats.reduce((latest, stat) => Math.max(latest, stat?.mtimeMs ?? 0), 0),
  };
}

/** The space that the folder's files take. A file with two names counts once. */
export async function bytesIn(folder: string): Promise<number> {
  let bytes = 0;
  for (const name of await listFolder(folder)) {
    const stats = await statOf(join(folder, name));
    if (stats)
      bytes += stats.isDirectory() ? await bytesIn(join(folder, name)) : withoutHoles(stats) / (stats.nlink || 1);
  }
  return Math.round(bytes);
}

/** How much of the media has arrived, as partial files and fragments. */
export async function arrivedBytes(folder: string): Promise<number> {
  const names = (await listFolder(folder)).filter(
    (name) => isFragment(name) || isFinishedStream(name) || name.endsWith('.part'),
  );
  let bytes = 0;
  for (const name of names) bytes += withoutHoles((await statOf(join(folder, name))) ?? { size: 0, blocks: 0 });
  return bytes;
}

/** Some network and FUSE file systems report no blocks. */
const withoutHoles = ({ size, blocks }: { size: number; blocks: number }): number =>
  blocks > 0 ? Math.min(size, blocks * BLOCK_BYTES) : size;

const isFragment = (name: string): boolean => /-Frag\d+$/.test(name);

/** The video or the audio half of a download that is merged afterwards. */
const isFinishedStream = (name: string): boolean =>
  isMediaDownload(name) && /_\.f.+\.\w+$/.test(name) && !/-Frag|\.(?:part|ytdl|aria2)$/.test(name);

function isResumable(name: string, names: string[], downloader: Downloader): boolean {
  const isFragmented = name.includes('-Frag') || names.some((other) => other.startsWith(`${name}-Frag`));
  if (isFragmented) return false;
  if (VERSION_NOTE.test(name)) return true;
  if (name.startsWith(SPARSE_PREFIX)) return downloader === 'native';
  if (downloader === 'native') return name.endsWith('.part') && !names.includes(name.replace(/\.part$/, '.ytdl'));
  // aria2c needs both the partial file and its control file.
  const partial = name.replace(/\.aria2$/, '');
  return partial.endsWith('.part') && names.includes(partial) && names.includes(`${partial}.aria2`);
}
