import { isEmpty, type LinkSet, toLinkSet } from '../link-set.ts';
import { validate } from '../validate.ts';
import { channelLink, withTitle } from './content.ts';
import type { ListSource } from './list-source.ts';
import { parseMarkup } from './markup.ts';

const YOUTUBE_FEED = /^https?:\/\/(?:www\.)?youtube\.com\/feeds\/videos\.xml\?(channel_id|playlist_id|user)=([\w-]+)$/i;

/** The feeds of an OPML file, at any depth. One that names no feed is an outline of plain links. */
export async function readOpml(list: ListSource): Promise<LinkSet> {
  const [feeds, links] = [toLinkSet(), toLinkSet()];
  await parseMarkup(list.text, 'xml', (event) => {
    if (event.kind !== 'open' || event.tag !== 'outline') return;
    const { line, attributes } = event;
    const feed = attributes.xmlurl?.trim();
    const link = attributes.url?.trim();
    if (feed) list.add(feeds, withTitle(validate(listable(feed)), attributes.title || attributes.text), line);
    else if (link) list.add(links, validate(link), line);
  });
  return isEmpty(feeds) ? links : { ...feeds, isSubscriptionList: true };
}

/** YouTube's own feeds are Atom and hold only the newest videos, so the page that they stand for is taken. */
function listable(feed: string): string {
  const [, kind, id = ''] = YOUTUBE_FEED.exec(feed) ?? [];
  if (kind === 'channel_id') return channelLink(id);
  if (kind === 'playlist_id') return `https://www.youtube.com/playlist?list=${id}`;
  return kind === 'user' ? `https://www.youtube.com/user/${id}` : feed;
}

interface Located {
  address: string;
  line: number;
}

interface FeedItem {
  enclosures: Located[];
  /** The first rendition that Media RSS names. */
  rendition?: Located;
  page?: Located;
}

/** The enclosures of a saved RSS or Atom feed. A feed with none, such as a channel's, gives its items' pages. */
export async function readFeed(list: ListSource): Promise<LinkSet> {
  const [media, pages] = [toLinkSet(), toLinkSet()];
  await forEachItem(list, ({ enclosures, rendition, page }) => {
    const files = enclosures.length === 0 && rendition ? [rendition] : enclosures;
    for (const { address, line } of files) list.add(media, validate(address), line);
    if (page && isEmpty(media)) list.add(pages, validate(page.address), page.line);
  });
  return isEmpty(media) ? pages : media;
}

async function forEachItem(list: ListSource, onItem: (item: FeedItem) => void): Promise<void> {
  let item: FeedItem | undefined;
  let openTag = '';
  await parseMarkup(list.text, 'xml', (event) => {
    const { line } = event;
    if (event.kind === 'text') {
      const address = event.text.trim();
      if (item && openTag === 'link' && address) item.page ??= { address, line };
      return;
    }
    openTag = event.kind === 'open' ? event.tag : '';
    if (event.tag === 'item' || event.tag === 'entry') {
      if (item) onItem(item);
      item = event.kind === 'open' ? { enclosures: [] } : undefined;
    } else if (item && event.kind === 'open') noteAddress(item, event.tag, event.attributes, line);
  });
}

function noteAddress(item: FeedItem, tag: string, attributes: Record<string, string | undefined>, line: number): void {
  const { url, href, type = '', medium = '', rel = 'alternate' } = attributes;
  const address = (url ?? href)?.trim();
  if (!address || type.startsWith('image/')) return;
  const located = { address, line };
  const isPlayable = /^(?:audio|video)|mpegurl/i.test(type || medium);
  if (tag === 'enclosure' || (tag === 'link' && rel === 'enclosure')) item.enclosures.push(located);
  else if (tag === 'media:content' && isPlayable) item.rendition ??= located;
  else if (tag === 'link' && rel === 'alternate') item.page ??= located;
}
