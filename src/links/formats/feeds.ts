import { validate } from '../validate.ts';
import { channelLink, type ListContent, type Located, withTitle } from './content.ts';
import { parseMarkup } from './markup.ts';

const YOUTUBE_FEED = /^https?:\/\/(?:www\.)?youtube\.com\/feeds\/videos\.xml\?(channel_id|playlist_id|user)=([\w-]+)$/i;

/** The feeds of an OPML file, at any depth. One that names no feed is an outline of plain links. */
export async function readOpml(text: string): Promise<ListContent> {
  const feeds: Located[] = [];
  const links: Located[] = [];
  for (const event of await parseMarkup(text, 'xml')) {
    if (event.kind !== 'open' || event.tag !== 'outline') continue;
    const { line, attributes } = event;
    const feed = attributes.xmlurl?.trim();
    const link = attributes.url?.trim();
    if (feed) feeds.push({ finding: withTitle(validate(listable(feed)), attributes.title || attributes.text), line });
    else if (link) links.push({ finding: validate(link), line });
  }
  return feeds.length > 0 ? { items: feeds, isSubscriptionList: true } : { items: links };
}

/** YouTube's own feeds are Atom and hold only the newest videos, so the page that they stand for is taken. */
function listable(feed: string): string {
  const [, kind, id = ''] = YOUTUBE_FEED.exec(feed) ?? [];
  if (kind === 'channel_id') return channelLink(id);
  if (kind === 'playlist_id') return `https://www.youtube.com/playlist?list=${id}`;
  return kind === 'user' ? `https://www.youtube.com/user/${id}` : feed;
}

interface FeedItem {
  enclosures: Located[];
  /** The first rendition that Media RSS names. */
  rendition?: Located;
  page?: Located;
}

/** The enclosures of a saved RSS or Atom feed. A feed with none, such as a channel's, gives its items' pages. */
export async function readFeed(text: string): Promise<ListContent> {
  const items = await itemsOf(text);
  const media = items.flatMap(({ enclosures, rendition }) => (enclosures.length > 0 ? enclosures : (rendition ?? [])));
  return { items: media.length > 0 ? media : items.flatMap(({ page }) => page ?? []) };
}

async function itemsOf(text: string): Promise<FeedItem[]> {
  const items: FeedItem[] = [];
  let item: FeedItem | undefined;
  let openTag = '';
  for (const event of await parseMarkup(text, 'xml')) {
    const { line } = event;
    if (event.kind === 'text') {
      const address = event.text.trim();
      if (item && openTag === 'link' && address) item.page ??= { finding: validate(address), line };
      continue;
    }
    openTag = event.kind === 'open' ? event.tag : '';
    if (event.tag === 'item' || event.tag === 'entry') {
      item = event.kind === 'open' ? { enclosures: [] } : undefined;
      if (item) items.push(item);
    } else if (item && event.kind === 'open') noteAddress(item, event.tag, event.attributes, line);
  }
  return items;
}

function noteAddress(item: FeedItem, tag: string, attributes: Record<string, string | undefined>, line: number): void {
  const { url, href, type = '', medium = '', rel = 'alternate' } = attributes;
  const address = (url ?? href)?.trim();
  if (!address || type.startsWith('image/')) return;
  const located = { finding: validate(address), line };
  const isPlayable = /^(?:audio|video)|mpegurl/i.test(type || medium);
  if (tag === 'enclosure' || (tag === 'link' && rel === 'enclosure')) item.enclosures.push(located);
  else if (tag === 'media:content' && isPlayable) item.rendition ??= located;
  else if (tag === 'link' && rel === 'alternate') item.page ??= located;
}
