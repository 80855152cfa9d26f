import { dirname, posix, relative, win32 } from 'node:path';
import * as z from 'zod';
import type { Config } from '../../config.ts';
import { isInside } from '../../storage/paths.ts';
import { statWithin } from '../../utils/disk/disk.ts';
import type { FileChange } from './announcement.ts';
import { parseJson, type RequestOptions, request } from './request.ts';

const jellyfinLibraries = z.array(z.object({ Locations: z.array(z.string()) }));

const plexSections = z.object({
  MediaContainer: z.object({
    Directory: z
      .array(z.object({ key: z.coerce.string(), Location: z.array(z.object({ path: z.string() })).default([]) }))
      .default([]),
  }),
});

/** A folder that a Plex library reads. */
export interface PlexLocation {
  section: string;
  path: string;
}

/** Jellyfin looks at the paths after a minute in which no others were reported. */
export async function tellJellyfin(config: Config, changes: FileChange[], signal: AbortSignal): Promise<void> {
  const Updates = changes.map(({ path, change }) => ({
    Path: serverPath(config, path),
    UpdateType: change === 'created' ? 'Created' : 'Deleted',
  }));
  await askJellyfin(config, '/Library/Media/Updated', { body: { Updates }, signal });
}

export function askJellyfin(config: Config, route: string, options: RequestOptions = {}): Promise<string> {
  const headers = { Authorization: `MediaBrowser Token="${config.JELLYFIN_TOKEN ?? ''}"` };
  return request(`${config.JELLYFIN_URL}${route}`, { ...options, headers });
}

/** The folders of Jellyfin's libraries. Undefined when it does not list them, as for a token that is no admin's. */
export async function jellyfinLocations(config: Config): Promise<string[] | undefined> {
  const answer = await askJellyfin(config, '/Library/VirtualFolders').catch(() => '');
  return jellyfinLibraries.safeParse(parseJson(answer)).data?.flatMap(({ Locations }) => Locations);
}

/** Has each library that holds a changed folder scan that folder. A file outside every library is not Plex's concern. */
export async function tellPlex(config: Config, changes: FileChange[], signal: AbortSignal): Promise<void> {
  const locations = await plexLocations(config, signal);
  if (!locations.some(({ path }) => overlapsDownloads(config, path)))
    throw new Error(`none of its libraries holds ${libraryRoot(config)}`);
  const routes = new Set<string>();
  for (const { path } of changes) {
    const existingFolder = serverPath(config, await nearestFolder(dirname(path), config.DOWNLOAD_DIR));
    for (const location of locations.filter((one) => holds(one.path, serverPath(config, path)))) {
      const folder = holds(location.path, existingFolder) ? existingFolder : location.path;
      routes.add(
        `/library/sections/${encodeURIComponent(location.section)}/refresh?path=${encodeURIComponent(folder)}`,
      );
    }
  }
  for (const route of routes) await askPlex(config, route, signal);
}

export async function plexLocations(config: Config, signal?: AbortSignal): Promise<PlexLocation[]> {
  const { data } = plexSections.safeParse(parseJson(await askPlex(config, '/library/sections', signal)));
  if (!data) throw new Error('its answer is no list of Plex libraries');
  return data.MediaContainer.Directory.flatMap(({ key, Location }) =>
    Location.map(({ path }) => ({ section: key, path })),
  );
}

/** DOWNLOAD_DIR as the media server sees it. */
export const libraryRoot = (config: Config): string => config.LIBRARY_PATH ?? config.DOWNLOAD_DIR;

/** Whether a library's folder holds the download folder, or is a part of it. */
export const overlapsDownloads = (config: Config, location: string): boolean =>
  holds(location, libraryRoot(config)) || holds(libraryRoot(config), location);

function askPlex(config: Config, route: string, signal: AbortSignal | undefined): Promise<string> {
  const headers = { 'X-Plex-Token': config.PLEX_TOKEN ?? '', Accept: 'application/json' };
  return request(`${config.PLEX_URL}${route}`, { headers, signal });
}

function serverPath(config: Config, path: string): string {
  const root = libraryRoot(config);
  return pathRules(root).join(root, relative(config.DOWNLOAD_DIR, path));
}

const pathRules = (path: string): typeof posix => (path.startsWith('/') ? posix : win32);

/** Whether the path is the folder or lies in it, on the server's system. */
function holds(folder: string, path: string): boolean {
  const rules = pathRules(folder);
  const rest = rules.relative(folder, path);
  return rules === pathRules(path) && rest.split(rules.sep)[0] !== '..' && !rules.isAbsolute(rest);
}

/** Deleting a file may have removed its folder too. */
async function nearestFolder(folder: string, downloadDir: string): Promise<string> {
  const isGone = isInside(downloadDir, folder) && (await statWithin(folder)) === undefined;
  return isGone ? nearestFolder(dirname(folder), downloadDir) : folder;
}
