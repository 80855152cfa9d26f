import { identify } from '../identity.ts';
import { parseModeWords } from '../mode.ts';
import { splitWords } from '../quoting.ts';
import type { Finding } from '../validate.ts';
import { CHANNEL_ID, channelLink, readValue, readYoutubeId, withMode, withTitle } from './content.ts';

/** The fields that tell the kinds of record apart. Only these are kept while a record is read. */
export const KNOWN_FIELDS = new Set([
  ...['url', 'mode', 'webpage_url', 'entries', 'id', 'name', 'title'],
  ...['titleUrl', 'header', 'time', 'subtitles', 'details'],
  ...['kind', 'contentDetails', 'videoId', 'snippet', 'resourceId', 'channelId'],
]);

export type JsonRecord = Record<string, unknown>;

const asRecord = (value: unknown): JsonRecord => (value && typeof value === 'object' ? (value as JsonRecord) : {});

/** A record of Takeout, of yt-dlp, or a task of `autodl export --json`. Its other addresses do not count. */
export function readKnownRecord(record: JsonRecord): Finding[] | undefined {
  const { titleUrl, header, time, kind, contentDetails, url, mode, webpage_url: page } = record;
  if (typeof titleUrl === 'string' || (header && time && Array.isArray(record.subtitles))) return watchedVideo(record);
  if (kind === 'youtube#playlistItem') return [readYoutubeId(String(asRecord(contentDetails).videoId ?? ''))];
  if (typeof url === 'string' && typeof mode === 'string')
    return readValue(url).map((finding) => withMode(finding, () => parseModeWords(splitWords(mode))));
  return typeof page === 'string' && !Array.isArray(record.entries) ? readValue(page) : undefined;
}

/** One of the `subscriptions` of NewPipe or FreeTube. */
export function readSubscription({ url, id, name, title }: JsonRecord): Finding[] {
  const byId = typeof id === 'string' && CHANNEL_ID.test(id) ? channelLink(id) : '';
  return readValue(typeof url === 'string' ? url : byId).map((finding) => withTitle(finding, name ?? title));
}

/** An older Takeout is a list of the YouTube API's records. */
export function readApiSubscription({ kind, snippet }: JsonRecord): Finding[] {
  if (kind !== 'youtube#subscription') return [];
  const { resourceId, title } = asRecord(snippet);
  return readSubscription({ id: asRecord(resourceId).channelId, title });
}

/** The history also lists searches, posts, removed videos, and advertisements ("From Google Ads", translated). */
function watchedVideo({ titleUrl, details }: JsonRecord): Finding[] {
  const isAdvertisement =
    Array.isArray(details) && details.some((one) => String(asRecord(one).name).includes('Google'));
  const isVideo = typeof titleUrl === 'string' && !!identify(titleUrl).videoId;
  return isVideo && !isAdvertisement ? readValue(titleUrl) : [];
}
