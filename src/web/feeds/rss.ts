import { extname } from 'node:path';
import { hashOf } from '../../access/secrets.ts';
import type { Podcast } from '../../actions/access/podcasts.ts';
import type { Item } from '../../library/item.ts';
import { identify } from '../../links/identity.ts';
import { subscriptionTitle } from '../../subscriptions/subscription.ts';
import { shorten } from '../../utils/format.ts';
import { escapeXml } from '../../utils/xml.ts';
import { nameOf } from '../../views/queue/tasks.ts';
import { mediaTypeOf } from '../files/media-types.ts';

const MAX_TITLE_LENGTH = 300;
const MAX_DESCRIPTION_LENGTH = 4000;

export interface Episode {
  item: Item;
  guid: string;
  path: string;
  /** As the file is on the disk now. */
  bytes: number;
}

/** RSS 2.0 with Apple's tags. `base` is the feed's folder, which holds its secret. */
export function toRss({ subscription }: Podcast, episodes: Episode[], base: string): string {
  const title = subscription ? subscriptionTitle(subscription) : 'autodl audio';
  const description = subscription ? `What autodl has downloaded from ${title}.` : 'Audio that was sent to autodl.';
  const link = subscription ? withoutLogin(subscription.url) : `${base}/feed.xml`;
  const cover = `${base}/cover.jpg`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd" xmlns:atom="http://www.w3.org/2005/Atom">
<channel>
${element('title', title)}
${element('link', link)}
${element('description', asHtml(description))}
<atom:link rel="self" type="application/rss+xml" href="${escapeXml(base)}/feed.xml"/>
<language>en</language>
<generator>autodl</generator>
<image>${element('url', cover)}${element('title', title)}${element('link', link)}</image>
<itunes:image href="${escapeXml(cover)}"/>
<itunes:category text="Leisure"/>
<itunes:explicit>false</itunes:explicit>
<itunes:block>Yes</itunes:block>
${episodes.map((episode) => itemElement(episode, base)).join('\n')}
</channel>
</rss>
`;
}

function itemElement({ item, guid, path, bytes }: Episode, base: string): string {
  const extension = /^\.[a-z\d]+$/i.exec(extname(path))?.[0] ?? '';
  const enclosure = `${base}/media/${item.id}${extension}`;
  const parts = [
    element('title', nameOf(item, MAX_TITLE_LENGTH)),
    element('link', withoutLogin(item.url)),
    `<guid isPermaLink="false">${guid}</guid>`,
    element('pubDate', publishedAt(item).toUTCString()),
    `<enclosure url="${escapeXml(enclosure)}" length="${bytes}" type="${mediaTypeOf(path)}"/>`,
    `<itunes:image href="${escapeXml(base)}/art/${item.id}.jpg"/>`,
    item.description && element('description', asHtml(shorten(item.description, MAX_DESCRIPTION_LENGTH))),
    item.uploader && element('itunes:author', item.uploader),
    item.duration && element('itunes:duration', String(Math.round(item.duration))),
  ];
  return `<item>${parts.filter(Boolean).join('')}</item>`;
}

/** The same for a video that is downloaded again, also after its address or the feed's has changed. */
export function guidOf({ id, url, kind, position, entryKey, variant, duration }: Item): string {
  const { videoId, hash } = identify(url);
  // A plain address may hold another recording each day.
  const video = position.feedItem?.guid ?? videoId ?? `${hash} ${Math.round(duration ?? 0)}`;
  const recording = kind === 'live' ? id : null;
  return hashOf(JSON.stringify([video, entryKey, variant, recording])).slice(0, 32);
}

/** What was sent by hand is new when it arrives. Only the day of an upload is known, so its time is noon. */
function publishedAt({ subscriptionId, uploadDate, finishedAt }: Item): Date {
  const finished = finishedAt * 1000;
  const uploaded = Date.parse(`${uploadDate}T12:00:00Z`);
  return new Date(subscriptionId === null || Number.isNaN(uploaded) ? finished : Math.min(uploaded, finished));
}

const element = (name: string, text: string): string => `<${name}>${escapeXml(text)}</${name}>`;

/** Podcast apps read a description as HTML, so text is escaped once for that and once more for XML. */
const asHtml = (text: string): string => escapeXml(text).replace(/\r?\n/g, '<br>');

function withoutLogin(link: string): string {
  if (!URL.canParse(link)) return '';
  const url = new URL(link);
  url.username = '';
  url.password = '';
  return url.href;
}
