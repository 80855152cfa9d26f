import { DomHandler, DomUtils, Parser, parseDocument } from 'htmlparser2';
import { shorten } from '../../utils/format.ts';
import { parseSpan } from '../../utils/time/spans.ts';

export interface Feed {
  title?: string;
  items: ParsedItem[];
  /** How many were left out, since the feed has more than MAX_ITEMS. */
  olderItems: number;
}

export interface ParsedItem {
  /** The file that it encloses. */
  media?: { url: string; bytes?: number };
  page?: string;
  guid?: string;
  title?: string;
  description?: string;
  publishedAt?: number;
  duration?: number;
  thumbnail?: string;
  episode?: string;
  episodeNumber?: number;
  seasonNumber?: number;
}

type Element = ReturnType<typeof DomUtils.findAll>[number];
/** The elements below one element, by their usual names. */
type Children = Map<string, Element[]>;

const USUAL_PREFIXES: [namespace: RegExp, prefix: string][] = [
  [/search\.yahoo\.com\/mrss/i, 'media'],
  [/itunes\.com\/dtds\/podcast/i, 'itunes'],
  [/w3\.org\/2005\/Atom/i, 'atom'],
];
const ITEM = /^(?:item|(?:atom:)?entry)$/;
const CHANNEL = /^(?:channel|(?:atom:)?feed)$/;
const TITLE = /^(?:atom:)?title$/;
const PLAYABLE = /^(?:audio|video)|mpegurl|dash\+xml|ogg/i;
const NOT_MEDIA = /^(?:image|text\/(?!plain))|pdf|epub|zip|torrent|json|flash/i;
const NOT_MEDIA_FILE = /\.(?:jpe?g|png|gif|webp|svg|pdf|epub|zip|torrent)(?:[?#]|$)/i;
const MAX_DESCRIPTION_LENGTH = 2000;
/** More would not fit in a heap of 256 MB while they are compared with the known ones. */
const MAX_ITEMS = 50_000;
const MAX_SURPLUS_ITEMS = 10_000;

/** Reads RSS, Atom and Media RSS, and forgives what is not well-formed. No entity that a feed declares is expanded. */
export async function parseFeed(pieces: AsyncIterable<string>, address: string): Promise<Feed> {
  const reader = new FeedReader(address);
  const parser = new Parser(reader, { xmlMode: true, lowerCaseTags: true, lowerCaseAttributeNames: true });
  for await (const piece of pieces) parser.write(piece);
  parser.end();
  reader.keepNewest();
  const items = reader.items.sort((a, b) => a.number - b.number).map(({ item }) => item);
  return { title: reader.title, items, olderItems: reader.begun - items.length };
}

/** Builds the elements of one item at a time, and drops them once the item has been read. */
class FeedReader extends DomHandler {
  title: string | undefined;
  /** With their numbers in the document, since an item that was left open ends after those that follow it. */
  items: { item: ParsedItem; number: number }[] = [];
  begun = 0;
  private readonly openItems: number[] = [];
  private readonly usualPrefixes = new Map<string, string>();

  constructor(private readonly address: string) {
    super(undefined, { xmlMode: true });
  }

  /** A feed may bind a namespace to any prefix. */
  override onopentag(written: string, attributes: Record<string, string>): void {
    for (const [name, value] of Object.entries(attributes)) {
      const known = name.startsWith('xmlns:') && USUAL_PREFIXES.find(([namespace]) => namespace.test(value));
      if (known) this.usualPrefixes.set(name.slice('xmlns:'.length), known[1]);
    }
    const name = written.replace(/^[^:]+(?=:)/, (prefix) => this.usualPrefixes.get(prefix) ?? prefix);
    if (ITEM.test(name)) this.openItems.push(this.begun++);
    super.onopentag(name, attributes);
  }

  override onclosetag(): void {
    const element = this.tagStack.at(-1);
    super.onclosetag();
    if (!element || !('attribs' in element)) return;
    const { name, parent } = element;
    const isItem = ITEM.test(name);
    if (isItem) this.addItem(element);
    else if (TITLE.test(name) && parent && 'name' in parent && CHANNEL.test(parent.name))
      this.title ??= plainText(DomUtils.textContent(element));
    if (isItem) DomUtils.removeElement(element);
    // The white space between items goes too.
    if (isItem && parent && this.openItems.length === 0) parent.children = [];
  }

  /** Items without a date count as the newest, in the order of the document. */
  keepNewest(): void {
    if (this.items.length <= MAX_ITEMS) return;
    const dateOf = ({ item }: { item: ParsedItem }): number => item.publishedAt ?? Number.MAX_SAFE_INTEGER;
    this.items = this.items.sort((a, b) => dateOf(b) - dateOf(a) || a.number - b.number).slice(0, MAX_ITEMS);
  }

  private addItem(element: Element): void {
    // The copy keeps none of the feed's text in memory.
    const item = JSON.parse(JSON.stringify(readItem(childrenOf(element), this.address))) as ParsedItem;
    this.items.push({ item, number: this.openItems.pop() ?? 0 });
    if (this.items.length > MAX_ITEMS + MAX_SURPLUS_ITEMS) this.keepNewest();
  }
}

/** At any depth, since a tag that was left open holds its siblings. The nearest come first. */
function childrenOf(item: Element): Children {
  const children: Children = new Map();
  const pending = [...item.children];
  for (const node of pending) {
    if (!('attribs' in node) || ITEM.test(node.name) || node.name === 'source') continue;
    const name = node.name.replace(/^atom:/, '');
    const named = children.get(name) ?? [];
    named.push(node);
    children.set(name, named);
    for (const child of node.children) pending.push(child);
  }
  return children;
}

function readItem(children: Children, base: string): ParsedItem {
  const all = (...names: string[]): Element[] => names.flatMap((name) => children.get(name) ?? []);
  const text = (...names: string[]): string | undefined =>
    all(...names)
      .map((element) => DomUtils.textContent(element).trim())
      .find(Boolean);
  const addressOf = ({ attribs }: Element): string | undefined => resolve(attribs.url ?? attribs.href, base);

  const enclosures = [...all('enclosure'), ...all('link').filter(({ attribs }) => attribs.rel === 'enclosure')];
  const renditions = all('media:content').sort((a, b) => rankOf(b) - rankOf(a));
  const file = [...enclosures, ...renditions].find((element) => isMedia(element) && addressOf(element));
  const url = file && addressOf(file);
  const pageLink = all('link').find(({ attribs }) => attribs.href && (attribs.rel ?? 'alternate') === 'alternate');
  return {
    media: url ? { url, bytes: positive(file.attribs.length ?? file.attribs.filesize) } : undefined,
    page: resolve(text('link') ?? pageLink?.attribs.href ?? all('media:player')[0]?.attribs.url, base),
    guid: text('guid', 'id'),
    title: plainText(text('title', 'media:title', 'itunes:title')),
    description: withoutMarkup(text('description', 'summary', 'media:description', 'itunes:summary')),
    publishedAt: parseDate(text('pubdate', 'published', 'dc:date', 'updated')),
    duration: parseDuration(text('itunes:duration') ?? file?.attribs.duration),
    thumbnail: all('itunes:image', 'media:thumbnail').map(addressOf).find(Boolean),
    episode: plainText(text('itunes:title')),
    episodeNumber: positive(text('itunes:episode')),
    seasonNumber: positive(text('itunes:season')),
  };
}

function isMedia({ attribs: { type = '', medium = '', url, href } }: Element): boolean {
  if (PLAYABLE.test(type)) return true;
  return !NOT_MEDIA.test(type) && !/^(?:image|document)/i.test(medium) && !NOT_MEDIA_FILE.test(url ?? href ?? '');
}

/** Of the renditions of one item, the feed's own choice comes first, and then the best. */
function rankOf({ attribs }: Element): number {
  if (attribs.isdefault === 'true') return Number.MAX_SAFE_INTEGER;
  return (positive(attribs.height) ?? 0) * 1e6 + (positive(attribs.bitrate) ?? 0);
}

/** An address that is whole stays as it was written, since a signature may cover its exact spelling. */
function resolve(given: string | undefined, base: string): string | undefined {
  const address = given?.trim().replace(/[\t\r\n]/g, '');
  if (!address || !URL.canParse(address, base)) return undefined;
  const whole = /^https?:\/\/\S+$/i.test(address) ? address : new URL(address, base).href;
  return /^https?:\/\//i.test(whole) ? whole : undefined;
}

/** Feeds use HTML's entities, which XML does not know. */
const decodeEntities = (text: string): string =>
  text.includes('&') ? DomUtils.textContent(parseDocument(text.replace(/<|&(?!#?\w{1,30};)/g, asEntity))) : text;

const asEntity = (character: string): string => (character === '<' ? '&lt;' : '&amp;');

const plainText = (text = ''): string | undefined => decodeEntities(text).replace(/\s+/g, ' ').trim() || undefined;

function withoutMarkup(html = ''): string | undefined {
  const text = html
    .slice(0, 5 * MAX_DESCRIPTION_LENGTH)
    .replace(/<br\b|<\/p>/gi, '\n$&')
    .replace(/<\/?[a-z][^<>]*>/gi, '');
  return shorten(decodeEntities(text).trim(), MAX_DESCRIPTION_LENGTH) || undefined;
}

/** A time with no zone, or with one that has only a local name, is read as UTC, so that every machine reads it alike. */
function parseDate(text = ''): number | undefined {
  const date = text.slice(0, 100).replace(/^\p{L}+\.?,\s*/u, '');
  const hasZone = /:\d\d(?:\.\d+)?\s*(?:[+-]\d\d:?\d\d|Z|GMT|UTC?|[ECMP][SD]T)\b/i.test(date);
  const inUtc = /^\d{4}-.*T/.test(date) ? `${date}Z` : `${date.replace(/\s+[A-Z]{2,5}$/, '')} GMT`;
  const milliseconds = /\d{4}|\d:\d\d/.test(date) ? Date.parse(hasZone ? date : inUtc) : Number.NaN;
  return Number.isNaN(milliseconds) ? undefined : Math.floor(milliseconds / 1000);
}

const parseDuration = (text = ''): number | undefined => positive(text) ?? (parseSpan(text) || undefined);

function positive(text: string | undefined): number | undefined {
  const number = Number(text);
  return number > 0 && Number.isFinite(number) ? number : undefined;
}
