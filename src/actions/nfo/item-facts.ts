import { basename, dirname, relative } from 'node:path';
import * as z from 'zod';
import type { Core } from '../../core.ts';
import { isUsableDate, orderOf, type Show, showOf } from '../../download/tv/show.ts';
import { parseJson } from '../../library/announcements/request.ts';
import type { Item } from '../../library/item.ts';
import type { EpisodeFacts } from '../../media/tv/nfo.ts';
import { readText } from '../../utils/disk/disk.ts';

const text = z.string().optional().catch(undefined);
const infoSchema = z.object({ title: text, uploader: text, channel: text, upload_date: text, description: text });

/** An item with what its info JSON adds, since release 1.0.0 stored only titles. */
export async function withInfoJson(item: Item): Promise<Item> {
  const file = item.files.find(({ path }) => path.endsWith('.info.json'));
  if (!file || item.uploader !== null) return item;
  const { data: info = {} } = infoSchema.safeParse(parseJson((await readText(file.path).catch(() => '')) ?? ''));
  return {
    ...item,
    title: item.title ?? info.title ?? null,
    uploader: info.channel ?? info.uploader ?? null,
    uploadDate: item.uploadDate ?? info.upload_date?.replace(/^(\d{4})(\d\d)/, '$1-$2-') ?? null,
    description: item.description ?? info.description ?? null,
  };
}

export const showOfItem = ({ site, uploader, position }: Item): Show =>
  showOf(site, { uploader: uploader ?? undefined }, position);

/** The folder that a media server takes for the show. */
export function showFolderOf(video: string): string {
  const folder = dirname(video);
  return /^Season \d+$/i.test(basename(folder)) ? dirname(folder) : folder;
}

export function factsOfItem(core: Core, item: Item, video: string): EpisodeFacts {
  const uploadDate = item.uploadDate ?? undefined;
  return {
    ...numberOf(core, item, video),
    title: item.title ?? basename(video),
    show: showOfItem(item).title,
    site: item.site,
    id: item.siteId ?? undefined,
    aired: isUsableDate(uploadDate) ? uploadDate : undefined,
    description: item.description ?? undefined,
    duration: item.duration ?? undefined,
    uploader: item.uploader ?? undefined,
  };
}

/** A number at the start of the file's name stands. Other files are numbered within their folder. */
function numberOf({ config, items }: Core, item: Item, video: string): Pick<EpisodeFacts, 'season' | 'episode'> {
  const [, season, episode] = /^s(\d{1,4})e(\d{1,9})\b/i.exec(basename(video)) ?? [];
  if (season && episode) return { season: Number(season), episode: Number(episode) };
  // No show of the `tv` preset has a slash in its folder's name, so this reserves none of their names.
  const folder = `/${relative(config.DOWNLOAD_DIR, showFolderOf(video))}`;
  const order = orderOf(showOfItem(item), { uploadDate: item.uploadDate ?? undefined }, item.finishedAt);
  return items.shows.numberEpisode(item.id, { showKey: `folder ${folder}`, folder, part: item.variant, order });
}
