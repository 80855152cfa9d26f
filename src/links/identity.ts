import { hash } from 'node:crypto';
import { SITES, type Site, siteOfHost } from './sites.ts';

/** What a link is compared by. None of it is ever downloaded: yt-dlp gets the link as it was sent. */
export interface Identity {
  site: string;
  hash: string;
  /** Scoped by site, as in `youtube:aB3dE5gH7jK`. */
  videoId: string | null;
  /** A channel's live address. */
  live: boolean;
}

const TRACKING = /^(?:utm_\w+|fbclid|gclid|dclid|gbraid|wbraid|msclkid|yclid|mc_cid|mc_eid|igshid|_ga)$/i;
// A start time, a text highlight, a plain anchor, or yt-dlp's own notes. Any other fragment may be a route.
const IDLE_FRAGMENT = /^#(?:t=[\d.,:hms]*|:~:.*|[a-z]*|__youtubedl_smuggle=.*)$/;

export function identify(link: string): Identity {
  const url = parse(link);
  if (!url) return { site: '', hash: sha256(link), videoId: null, live: false };
  const { name, known } = siteOfHost(url.hostname);
  const address = `${hostOf(url, known)}${url.pathname}${url.search}`;
  const videoId = known && !url.port ? findVideoId(known, address, url) : null;
  return { site: name, hash: sha256(normalized(url, known)), videoId, live: !videoId && !!known?.live?.test(address) };
}

export function normalize(link: string): string {
  const url = parse(link);
  return url ? normalized(url, siteOfHost(url.hostname).known) : link;
}

/** True for a video shown inside a playlist, such as `watch?v=X&list=Y`. */
export const namesPlaylistToo = (link: string, { videoId }: Identity): boolean =>
  !!videoId?.startsWith('youtube:') && /[?&]list=[\w-]/.test(link);

/** The line that yt-dlp would write to a download archive, where the link alone tells it. */
export function archiveIdOf(videoId: string | null): string | null {
  const [key, id] = videoId?.split(':') ?? [];
  const extractor = SITES.find((site) => site.key === key)?.archive;
  return extractor ? `${extractor} ${id}` : null;
}

function normalized(url: URL, site: Site | undefined): string {
  const query = url.search && normalizedQuery(url.search, site);
  const user = url.username ? `${url.username}:${url.password}@` : '';
  const path = plainEscapes(site ? url.pathname.replace(/(?<=[^/])\/$/, '') : url.pathname);
  const fragment = IDLE_FRAGMENT.test(url.hash) ? '' : url.hash;
  const scheme = url.port ? url.protocol : 'https:';
  return `${scheme}//${user}${hostOf(url, site)}${url.port && `:${url.port}`}${path}${query && `?${query}`}${fragment}`;
}

function normalizedQuery(search: string, site: Site | undefined): string {
  return (
    plainEscapes(search.slice(1))
      .split('&')
      .filter(Boolean)
      .map((pair) => ({ name: pair.split('=', 1)[0] ?? '', pair }))
      .filter(({ name }) => !TRACKING.test(name) && !site?.noise?.includes(name))
      // The sort is stable, so the values of a repeated parameter keep their order.
      .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name))
      .map(({ pair }) => pair)
      .join('&')
  );
}

function findVideoId(site: Site, address: string, url: URL): string | null {
  for (const pattern of site.videos) {
    const groups = pattern.exec(address)?.slice(1);
    if (groups)
      return `${site.key}:${[...groups, site.part && url.searchParams.get(site.part)].filter(Boolean).join('/')}`;
  }
  return null;
}

const hostOf = (url: URL, site: Site | undefined): string =>
  url.hostname
    .replace(site ? /^(?:(?:www|m|mobile)\.)+/ : /^(?:www\.)+(?=[^.]+\.[a-z])/, '')
    .replace(/(?<=[^.])\.$/, '');

/** `%7e` and `~` are the same, and so are `%2f` and `%2F`; `%2F` and `/` are not. */
const plainEscapes = (text: string): string =>
  text.replace(/%[\da-f]{2}/gi, (code) => {
    const character = String.fromCharCode(Number.parseInt(code.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : code.toUpperCase();
  });

function parse(link: string): URL | undefined {
  try {
    return new URL(link);
  } catch {
    return undefined;
  }
}

const sha256 = (text: string): string => hash('sha256', text);
