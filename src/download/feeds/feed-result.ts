import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Attempt } from '../../attempt/attempt.ts';
import { type FeedItem, fingerprintOf } from '../../attempt/feed-item.ts';
import { type Entry, failed, type Result } from '../../attempt/outcome.ts';
import { identify } from '../../links/identity.ts';
import { decodeText } from '../../utils/decode.ts';
import { onDisk } from '../../utils/disk/disk.ts';
import { plural } from '../../utils/format.ts';
import { isShortLink } from '../run/results/facts.ts';
import type { WatchedRun } from '../run/watched-run.ts';
import type { Feed, ParsedItem } from './parse-feed.ts';

// python/plugins/autodl_plugin/feeds.py writes it.
const FEED_FILE = 'feed.xml';
const FEED_END = /<\/(?:channel|rss|(?:\w+:)?feed|rdf:rdf)\s*>/i;

/** The entries of the feed that a run fetched, if its link was a feed. */
export async function feedResult(run: WatchedRun, folder: string): Promise<Result | undefined> {
  const [fetched] = run.pluginReports('feed');
  const isWholeRun = run.exitCode === 0 && !run.found && run.attempt.job !== 'formats';
  if (!fetched || !isWholeRun) return undefined;
  const bytes = await onDisk(() => readFile(join(folder, FEED_FILE)));
  return readFeed(bytes, fetched, run.attempt);
}

export async function readFeed(
  bytes: Buffer,
  { url, contentType }: { url: string; contentType: string },
  attempt: Pick<Attempt, 'url' | 'job'>,
): Promise<Result> {
  const text = decodeFeed(bytes, contentType);
  // The items that a cut feed lacks would later pass for new.
  if (!FEED_END.test(text)) return failed('network', 'The feed breaks off before its end');
  const { parseFeed } = await import('./parse-feed.ts');
  const feed = await parseFeed(text, url);
  const { items, warnings } = chooseItems(feed);
  if (items.length === 0 && attempt.job === 'download') return failed('no_format', 'The feed lists no media');
  const title = feed.title ?? new URL(attempt.url).host;
  const entries = items.map(({ item, parsed }, index) =>
    toEntry(item, parsed, {
      playlist: title,
      playlist_title: title,
      playlist_id: attempt.url,
      playlist_index: index + 1,
      playlist_autonumber: index + 1,
      playlist_count: items.length,
      n_entries: items.length,
      __last_playlist_index: items.length,
    }),
  );
  return { kind: 'entries', title, entries, warnings };
}

/** Text that is valid UTF-8 or UTF-16 is that, whatever the feed or its server says. */
function decodeFeed(bytes: Buffer, contentType: string): string {
  const { text, guessedLines } = decodeText(bytes);
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/i.exec(text) ?? /charset=["']?([\w-]+)/i.exec(contentType);
  const encoding = declared?.[1];
  if (guessedLines.size === 0 || !encoding || /^utf/i.test(encoding)) return text;
  try {
    return new TextDecoder(encoding).decode(bytes);
  } catch {
    return text;
  }
}

/** In a feed that has media, an item with only a page is a text post. In one that has none, a page may hold a video. */
function chooseItems({ items }: Feed): { items: { item: FeedItem; parsed: ParsedItem }[]; warnings: string[] } {
  const videoOf = ({ media, page }: ParsedItem): string | undefined =>
    media?.url ?? (page && identify(page).videoId ? page : undefined);
  const hasMedia = items.some(videoOf);
  const usable = items.flatMap((parsed) => {
    const url = hasMedia ? videoOf(parsed) : parsed.page;
    const { guid, title, publishedAt, media } = parsed;
    return url ? { parsed, item: { url, guid, title, publishedAt, bytes: media?.bytes } } : [];
  });
  const warnings: string[] = [];
  if (!hasMedia && usable.length > 0)
    warnings.push('The feed lists no media, only links to pages. Each page is searched for a video.');
  if (usable.length < items.length)
    warnings.push(`Left out for having no media: ${plural(items.length - usable.length, 'item')}.`);
  const distinct = new Map(usable.map((one) => [fingerprintOf(one.item), one]));
  return { items: [...distinct.values()], warnings };
}

function toEntry(feedItem: FeedItem, parsed: ParsedItem, playlistFields: Record<string, string | number>): Entry {
  const { url, guid, title, publishedAt } = feedItem;
  // yt-dlp takes a video's id, which ends up in the file's name, from this note.
  const note = guid && new URLSearchParams({ __youtubedl_smuggle: JSON.stringify({ force_videoid: guid }) });
  const described = {
    ...playlistFields,
    url: note && !identify(url).videoId ? `${url.replace(/#.*/s, '')}#${note}` : undefined,
    title,
    description: parsed.description,
    timestamp: publishedAt,
    thumbnail: parsed.thumbnail,
    episode: parsed.episode,
    episode_number: parsed.episodeNumber,
    season_number: parsed.seasonNumber,
  };
  const fields: Record<string, string | number> = {};
  for (const [name, value] of Object.entries(described)) if (value !== undefined) fields[name] = value;
  // A feed's length often counts adverts, so it serves the filters and is not handed down for the file to be held to.
  const facts = { duration: parsed.duration, publishedAt, isShort: isShortLink(url) || undefined };
  return { url, title, facts, position: { fields, feedItem } };
}
