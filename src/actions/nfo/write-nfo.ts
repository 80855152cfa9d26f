import { constants, copyFile, mkdtemp, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import type { PlacedFile } from '../../attempt/outcome.ts';
import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { paged } from '../../database/paged.ts';
import { numbered } from '../../download/files/naming/names.ts';
import { openScratch } from '../../download/files/scratch.ts';
import {
  EPISODE_ENDINGS,
  type MadeFile,
  makeEpisodeFiles,
  makeShowFiles,
  pictureSources,
  SHOW_NFO,
  type Workplace,
} from '../../download/tv/sidecar-files.ts';
import { announceChanged } from '../../library/announcements/announce.ts';
import type { Item } from '../../library/item.ts';
import type { ArtworkSource } from '../../media/artwork.ts';
import { isInside } from '../../storage/paths.ts';
import { lstatOf, onDisk, removeAll } from '../../utils/disk/disk.ts';
import { codeOf, messageOf } from '../../utils/errors.ts';
import { requireItem } from '../library/items.ts';
import { factsOfItem, showFolderOf, showOfItem, withInfoJson } from './item-facts.ts';

const SHOW_FILES = [SHOW_NFO, 'poster.jpg', 'fanart.jpg'];

export interface NfoResult {
  /** How many items were looked at. */
  items: number;
  written: string[];
  skipped: { id: number; reason: string }[];
}

/** Writes the missing NFO files and art of these items, or of all videos. It fetches nothing and replaces no file. */
export async function writeNfoFiles(handle: CoreHandle, ids: number[], signal: AbortSignal): Promise<NfoResult> {
  const core = coreOf(handle);
  const isVideo = ({ mode }: Item): boolean => !mode.startsWith('audio');
  const chosen =
    ids.length > 0 ? ids.map((id) => requireItem(core, id)) : [...allItems(core)].filter(isVideo).reverse();
  const showFolders = await foldersOfOneShow(core);
  const scratch = openScratch(core.config.DATA_DIR);
  const result: NfoResult = { items: 0, written: [], skipped: [] };
  for (const item of chosen) {
    if (signal.aborted) break;
    result.items++;
    const at = { folder: await mkdtemp(join(scratch, 'nfo-')), signal };
    try {
      result.written.push(...(await writeForItem(core, await withInfoJson(item), showFolders, at)));
    } catch (error) {
      result.skipped.push({ id: item.id, reason: messageOf(error) });
    }
    await removeAll(at.folder);
  }
  return result;
}

const allItems = ({ items }: Core): Iterable<Item> =>
  paged<Item>((last, limit) => items.search({ words: [], limit, before: last?.id }));

/** A folder with the videos of several channels is no show, and neither is a year's folder or DOWNLOAD_DIR. */
async function foldersOfOneShow(core: Core): Promise<Set<string>> {
  const titles = new Map<string, Set<string>>();
  for (const item of allItems(core)) {
    const folder = showFolderOf(item.files[0]?.path ?? '');
    titles.set(folder, (titles.get(folder) ?? new Set<string>()).add(showOfItem(await withInfoJson(item)).title));
  }
  const isShow = (folder: string): boolean =>
    isInside(core.config.DOWNLOAD_DIR, folder) && !/\/\d{4}$/.test(folder) && titles.get(folder)?.size === 1;
  return new Set([...titles.keys()].filter(isShow));
}

async function writeForItem(core: Core, item: Item, showFolders: Set<string>, at: Workplace): Promise<string[]> {
  const video = item.files[0]?.path ?? '';
  if (item.remote) throw new Error(`its files are on the disk of ${item.worker}, which this machine does not see`);
  if (!(await lstatOf(video))?.isFile()) throw new Error(`${video} is gone`);
  const thumbnail = item.files.find(({ role }) => role === 'thumbnail')?.path;
  const sources = pictureSources(thumbnail, video, item.duration ?? 0);
  const { dir, name: stem } = parse(video);
  const besideVideo = (extension: string): string => join(dir, numbered({ stem, extension }, 1, 'unicode'));

  const written = showFolders.has(showFolderOf(video)) ? await writeForShow(core, item, sources, at) : [];
  if (await isAnyMissing(Object.values(EPISODE_ENDINGS).map(besideVideo))) {
    const made = await makeEpisodeFiles(factsOfItem(core, item, video), sources, at);
    written.push(...(await placeMissing(made, besideVideo, (file) => core.items.addSidecars(item.id, [file]))));
  }
  if (written.length > 0) announceChanged(core, video);
  return written;
}

async function writeForShow(core: Core, item: Item, sources: ArtworkSource[], at: Workplace): Promise<string[]> {
  const inShowFolder = (name: string): string => join(showFolderOf(item.files[0]?.path ?? ''), name);
  if (!(await isAnyMissing(SHOW_FILES.map(inShowFolder)))) return [];
  const made = await makeShowFiles({ ...showOfItem(item), site: item.site }, {}, sources, at);
  return placeMissing(made, inShowFolder, (file) => core.items.shows.addFiles([file]));
}

const isAnyMissing = async (paths: string[]): Promise<boolean> =>
  (await Promise.all(paths.map(lstatOf))).includes(undefined);

async function placeMissing(
  made: MadeFile[],
  pathOf: (name: string) => string,
  record: (file: PlacedFile) => void,
): Promise<string[]> {
  const placed: string[] = [];
  for (const file of made) {
    const path = pathOf(file.name);
    try {
      await onDisk(() => copyFile(file.path, path, constants.COPYFILE_EXCL));
    } catch (error) {
      if (codeOf(error) === 'EEXIST') continue;
      throw new Error(`${path} cannot be written (${codeOf(error)})`);
    }
    record({ path, role: file.role, bytes: (await stat(file.path)).size });
    placed.push(path);
  }
  return placed;
}
