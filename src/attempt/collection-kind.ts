import type { PlaylistPosition } from './attempt.ts';

const YOUTUBE_CHANNEL = /^(?:@|UC[\w-]{22}$|UU[\w-]{22,26}$)/;
const YOUTUBE_PLAYLIST = /^(?:PL|OL|FL)[\w-]{10,}$/;
const CHANNEL_PAGE = /\/(?:@[^/]+|(?:channels?|c|users?|u)\/[^/]+)(?:\/(?:videos|shorts|streams))?\/?$/;
const TAB_NAME = / [-(] ?(?:videos|shorts|live|all|tracks)\)?$/i;

export interface Collection {
  /** A channel holds what one uploader has published. A playlist has an order of its own. */
  kind: 'channel' | 'feed' | 'playlist';
  id: string;
  title: string;
}

/** The collection that an entry came from. `uploaderNames` are the names and ids of the video's uploader, where known. */
export function collectionOf(
  { fields = {}, feedItem }: PlaylistPosition,
  uploaderNames: (string | undefined)[] = [],
): Collection | undefined {
  const text = (name: string): string => String(fields[name] ?? '');
  const title = text('playlist_title') || text('playlist');
  const id = text('playlist_id') || title;
  if (id === '') return undefined;
  const named = { id, title: title || id };
  if (feedItem) return { kind: 'feed', ...named };
  if (YOUTUBE_PLAYLIST.test(id)) return { kind: 'playlist', ...named };
  const owners = ['playlist_channel', 'playlist_channel_id', 'playlist_uploader', 'playlist_uploader_id'].map(text);
  const ownNames = [id, title].map((name) => name.toLowerCase().replace(TAB_NAME, ''));
  const isNamedAfterUploader = [...owners, ...uploaderNames].some(
    (name) => name && ownNames.includes(name.toLowerCase()),
  );
  const isChannel = isNamedAfterUploader || YOUTUBE_CHANNEL.test(id) || CHANNEL_PAGE.test(text('playlist_webpage_url'));
  return isChannel ? { kind: 'channel', id, title: named.title.replace(TAB_NAME, '') } : { kind: 'playlist', ...named };
}
