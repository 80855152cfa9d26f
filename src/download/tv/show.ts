import type { PlaylistPosition } from '../../attempt/attempt.ts';
import { collectionOf } from '../../attempt/collection-kind.ts';
import type { EpisodeRequest } from '../../attempt/episode.ts';
import { DAY } from '../../utils/time/spans.ts';
import type { EventOf } from '../ytdlp/events.ts';

// Jellyfin does not take a number outside these years for a season.
const SEASON_YEARS = { first: '1928', last: '2500' };

type Uploader = Pick<
  EventOf<'done'>,
  'channel' | 'channel_id' | 'channel_url' | 'uploader' | 'uploader_id' | 'uploader_url'
>;

export interface Show {
  key: string;
  title: string;
  /** The page that has its art and its description. */
  page?: string;
  /** Set for a playlist: the video's place in it. */
  index?: number;
}

/** A playlist or a feed is a show of its own. Any other video belongs to the show of its channel. */
export function showOf(site: string, uploader: Uploader, position: PlaylistPosition): Show {
  const { channel, channel_id: channelId, uploader: name, uploader_id: uploaderId } = uploader;
  const collection = collectionOf(position, [channel, channelId, name, uploaderId]);
  if (collection?.kind === 'feed') return { key: `feed ${collection.id}`, title: collection.title };
  if (collection?.kind === 'playlist') {
    const index = Number(position.fields?.playlist_index) || 1;
    return { key: `playlist ${site} ${collection.id}`, title: collection.title, index };
  }
  const title = channel || name || collection?.title || site;
  const page = uploader.channel_url ?? uploader.uploader_url;
  return { key: `channel ${site} ${channelId || uploaderId || title}`, title, page };
}

/** A video with no usable date is ordered by the time of its download. */
export function orderOf(
  { index }: Show,
  { uploadDate, timestamp }: { uploadDate?: string; timestamp?: number },
  downloadedAt: number,
): EpisodeRequest['order'] {
  if (index !== undefined) return { by: 'position', index };
  if (!isUsableDate(uploadDate)) return { by: 'date', day: dayOf(downloadedAt), second: downloadedAt % DAY };
  const second = (timestamp ?? Number.NaN) - Date.parse(uploadDate) / 1000;
  return { by: 'date', day: uploadDate, second: second >= 0 && second < DAY ? second : undefined };
}

export function isUsableDate(date: string | undefined): date is string {
  const time = Date.parse(date ?? '') / 1000;
  if (Number.isNaN(time) || date !== dayOf(time)) return false;
  return date >= SEASON_YEARS.first && date < SEASON_YEARS.last;
}

const dayOf = (time: number): string => new Date(time * 1000).toISOString().slice(0, 10);
