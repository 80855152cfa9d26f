import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { PlacedFile } from '../../attempt/outcome.ts';
import { type ArtworkShape, type ArtworkSource, writeArtwork } from '../../media/artwork.ts';
import { type EpisodeFacts, episodeNfo, type ShowFacts, showNfo } from '../../media/tv/nfo.ts';
import { onDisk, statOf, writeText } from '../../utils/disk/disk.ts';

export const SHOW_NFO = 'tvshow.nfo';
// Jellyfin takes either name. Plex wants the first, and Kodi the second.
export const EPISODE_ENDINGS = { nfo: 'nfo', picture: 'jpg', kodiPicture: '-thumb.jpg' };

/** A file in a work folder. `name` is what follows an episode's stem, or the whole name of a show's file. */
export interface MadeFile {
  path: string;
  name: string;
  role: PlacedFile['role'];
}

export interface ChannelPage {
  description?: string;
  /** Paths of pictures in the work folder. */
  avatar?: string;
  banner?: string;
}

export interface Workplace {
  folder: string;
  signal: AbortSignal;
}

/** Where to take a picture from, best first: the site's thumbnail, and then the video itself. */
export const pictureSources = (thumbnail: string | undefined, video: string, seconds = 0): ArtworkSource[] => [
  ...(thumbnail ? [{ path: thumbnail, second: 0 }] : []),
  ...[...new Set([Math.floor(seconds / 3), 0])].map((second) => ({ path: video, second })),
];

export async function makeEpisodeFiles(
  facts: EpisodeFacts,
  sources: ArtworkSource[],
  at: Workplace,
): Promise<MadeFile[]> {
  const nfo = await makeNfo(EPISODE_ENDINGS.nfo, episodeNfo(facts), at);
  const [picture] = await makePicture(EPISODE_ENDINGS.picture, sources, 'still', at);
  if (!picture) return [nfo];
  const forKodi = madeFile(EPISODE_ENDINGS.kodiPicture, 'thumbnail', at);
  await onDisk(() => copyFile(picture.path, forKodi.path));
  return [nfo, picture, forKodi];
}

/** An episode's picture stands in for those that the channel does not have. */
export async function makeShowFiles(
  facts: ShowFacts,
  { avatar, banner }: ChannelPage,
  episodeSources: ArtworkSource[],
  at: Workplace,
): Promise<MadeFile[]> {
  const own = (path: string | undefined): ArtworkSource[] => (path ? [{ path, second: 0 }] : []);
  return [
    ...(await makePicture('poster.jpg', [...own(avatar), ...episodeSources], 'poster', at)),
    ...(await makePicture('fanart.jpg', [...own(banner), ...episodeSources], 'still', at)),
    await makeNfo(SHOW_NFO, showNfo(facts), at),
  ];
}

async function makeNfo(name: string, xml: string, at: Workplace): Promise<MadeFile> {
  const file = madeFile(name, 'info', at);
  await writeText(file.path, xml);
  return file;
}

/** Empty when no source has a picture. */
async function makePicture(
  name: string,
  sources: ArtworkSource[],
  shape: ArtworkShape,
  at: Workplace,
): Promise<MadeFile[]> {
  const file = madeFile(name, 'thumbnail', at);
  for (const source of sources) {
    await writeArtwork(source, shape, file.path, at.signal);
    if ((await statOf(file.path))?.size) return [file];
  }
  return [];
}

const madeFile = (name: string, role: MadeFile['role'], { folder }: Workplace): MadeFile => ({
  path: join(folder, `tv.${name}`),
  name,
  role,
});
