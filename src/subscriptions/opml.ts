import { oneLine } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';
import { escapeXml } from '../utils/xml.ts';
import { type Subscription, subscriptionTitle } from './subscription.ts';

const YOUTUBE_LIST = /^https?:\/\/(?:www\.|m\.)?youtube\.com\/(?:channel\/(UC[\w-]{22})\/?|playlist\?list=([\w-]+))$/;

/** One outline for each link. A password in a link is hidden, as in every export. */
export function toOpml(subscriptions: Subscription[]): string {
  const byLink = new Map(subscriptions.map((subscription) => [subscription.url, subscription]));
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<opml version="2.0">',
    '  <head><title>autodl subscriptions</title></head>',
    '  <body>',
    ...[...byLink.values()].map(outline),
    '  </body>',
    '</opml>',
    '',
  ].join('\n');
}

function outline(subscription: Subscription): string {
  const title = attribute(subscriptionTitle(subscription));
  const url = hidePasswords(subscription.url);
  return `    <outline type="rss" text="${title}" title="${title}" xmlUrl="${attribute(feedOf(url))}" htmlUrl="${attribute(url)}"/>`;
}

/** Feed readers need YouTube's own feed, which an import turns back into the page. */
function feedOf(url: string): string {
  const [, channel, playlist] = YOUTUBE_LIST.exec(url) ?? [];
  if (channel) return `https://www.youtube.com/feeds/videos.xml?channel_id=${channel}`;
  return playlist ? `https://www.youtube.com/feeds/videos.xml?playlist_id=${playlist}` : url;
}

const attribute = (text: string): string => escapeXml(oneLine(text));
