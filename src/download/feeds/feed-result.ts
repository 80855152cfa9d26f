import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { TextDecoder } from 'node:util';
import type { Attempt } from '../../attempt/attempt.ts';
import { type FeedItem, type FeedVersion, fingerprintOf } from '../../attempt/feed-item.ts';
import { type Entry, failed, type Result } from '../../attempt/outcome.ts';
import { identify } from '../../links/identity.ts';
import { mapInSteps, runSteps, type Steps } from '../../utils/async/steps.ts';
import { PIECE_BYTES } from '../../utils/decode.ts';
import { onDisk } from '../../utils/disk/disk.ts';
import { formatCount, plural } from '../../utils/format.ts';
import { copyOf, LongText } from '../../utils/long-text.ts';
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
  if (!isWholeRun) return undefined;
  if (run.pluginReports('feed-unchanged').length > 0)
    return { kind: 'entries', title: '', entries: [], isUnchanged: true, warnings: [] };
  if (!fetched) return undefined;
  const bytes = await onDisk(() => readFile(join(folder, FEED_FILE)));
  return readFeed(bytes, fetched, run.attempt);
}

export async function readFeed(
  bytes: Buffer,
  { url, contentType, version = {} }: { url: string; contentType: string; version?: FeedVersion },
  attempt: Pick<Attempt, 'url' | 'job'>,
): Promise<Result> {
  const text = new LongText(bytes);
  // The items that a cut feed lacks would later pass for new.
  if (!(await text.has(FEED_END))) return failed('network', 'The feed breaks off before its end');
  const { parseFeed } = await import('./parse-feed.ts');
  const feed = await parseFeed(piecesOf(text, bytes, contentType), url);
  const { items, warnings } = await runSteps(chooseItems(feed));
  if (items.length === 0 && attempt.job === 'download') return failed('no_format', 'The feed lists no media');
  const title = feed.title ?? new URL(attempt.url).host;
  let number = 0;
  const listing = mapInSteps(items, ({ item, parsed }) => {
    number++;
    return toEntry(item, parsed, {
      playlist: title,
      playlist_title: title,
      playlist_id: attempt.url,
      playlist_index: number,
      playlist_autonumber: number,
      playlist_count: items.length,
      n_entries: items.length,
      __last_playlist_index: items.length,
    });
  });
  const feedVersion = Object.keys(version).length > 0 ? version : undefined;
  return { kind: 'entries', title, entries: await runSteps(listing), feedVersion, warnings };
}

/** Text that is valid UTF-8 or UTF-16 is that, whatever the feed or its server says. `text` has been read once. */
function piecesOf(text: LongText, bytes: Buffer, contentType: string): AsyncIterable<string> {
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/i.exec(text.start) ?? /charset=["']?([\w-]+)/i.exec(contentType);
  const encoding = declared?.[1];
  if (!text.isGuessed() || !encoding || /^utf/i.test(encoding)) return text.pieces();
  try {
    return decodeWith(new TextDecoder(encoding), bytes);
  } catch {
    return text.pieces();
  }
}

async function* decodeWith(decoder: TextDecoder, bytes: Buffer): AsyncGenerator<string> {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    yield decoder.decode(bytes.subarray(start, start + PIECE_BYTES), { stream: true });
    await setImmediate();
  }
}

/** In a feed that has media, an item with only a page is a text post. In one that has none, a page may hold a video. */
function* chooseItems(feed: Feed): Steps<{ items: { item: FeedItem; parsed: ParsedItem }[]; warnings: string[] }> {
  const { items, olderItems } = feed;
  const videos = yield* mapInSteps(
    items,
    ({ media, page }) => media?.url ?? (page && identify(page).videoId ? page : undefined),
  );
  const hasMedia = videos.some(Boolean);
  const usable = items.flatMap((parsed, index) => {
    const url = hasMedia ? videos[index] : parsed.page;
    const { guid, title, publishedAt, media } = parsed;
    return url ? { parsed, item: { url, guid, title, publishedAt, bytes: media?.bytes } } : [];
  });
  const warnings: string[] = [];
  if (olderItems > 0)
    warnings.push(
      `Only the feed's newest ${plural(items.length, 'item')} were read, and ${formatCount(olderItems)} left out.`,
    );
  if (!hasMedia && usable.length > 0)
    warnings.push('The feed lists no media, only links to pages. Each page is searched for a video.');
  if (usable.length < items.length)
    warnings.push(`Left out for having no media: ${plural(items.length - usable.length, 'item')}.`);
  const distinct = new Map<string, (typeof usable)[number]>();
  yield* mapInSteps(usable, (one) => distinct.set(fingerprintOf(one.item), one));
  return { items: [...distinct.values()], warnings };
}

function toEntry(feedItem: FeedItem, parsed: ParsedItem, playlistFields: Record<string, string | number>): Entry {
  const { url, guid, title, publishedAt } = feedItem;
  // yt-dlp takes a video's id, which ends up in the file's name, from this note.
  const note = guid && new URLSearchParams({ __youtubedl_smuggle: JSON.stringify({ force_videoid: guid }) });
  const described = {
    ...playlistFields,
    url: note && !identify(url).videoId ? copyOf(`${url.replace(/#.*/s, '')}#${note}`) : undefined,
    title,
    description: parsed.description,
    timestamp: publishedAt,
    thumbnail: parsed.thumbnail,
    episode: parsed.episode,
    episode_number: parsed.episodeNumber,
    season_number: parsed.seasonNumber,
  };
  const fields = Object.fromEntries(
    Object.entries(described).filter((field): field is [string, string | number] => field[1] !== undefined),
  );
  // A feed's length often counts adverts, so it serves the filters and is not handed down for the file to be held to.
  const facts = { duration: parsed.duration, publishedAt, isShort: isShortLink(url) || undefined };
  return { url, title, facts, position: { fields, feedItem } };
}
