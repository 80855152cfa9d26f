import { Hono } from 'hono';
import { hashOf } from '../../access/secrets.ts';
import { openPodcast, type Podcast, podcastItem, podcastItems } from '../../actions/access/podcasts.ts';
import type { Item } from '../../library/item.ts';
import { jpegResponse } from '../files/artwork-cache.ts';
import { findOnDisk } from '../files/on-disk.ts';
import { sendItemFile } from '../files/send-file.ts';
import { type App, baseAddress, type RequestContext } from '../http/context.ts';
import { HttpError } from '../http/errors.ts';
import { allowEmbedding, isCached, type Version, versionHeaders } from '../http/headers.ts';
import type { Web } from '../web.ts';
import { type Episode, guidOf, toRss } from './rss.ts';

/** A feed's secret opens its XML, and the main file and the picture of each of its own items. */
export function addFeeds(app: App, web: Web): void {
  const { core, artwork } = web;
  const versions = new Map<number | undefined, Required<Version>>();
  const feeds: App = new Hono();
  feeds.use(allowEmbedding);

  const podcastOf = ({ req }: RequestContext): Podcast => {
    const podcast = openPodcast(core, req.param('secret') ?? '');
    if (!podcast) throw new HttpError('unauthorized', 'There is no such feed. Its address may have been revoked.');
    return podcast;
  };

  /** The name is the item's id and an extension. */
  const itemOf = (context: RequestContext): Item => {
    const id = /^\d{1,15}(?=\.|$)/.exec(context.req.param('name') ?? '')?.[0];
    const item = podcastItem(core, podcastOf(context), Number(id ?? 0));
    if (!item) throw new HttpError('not_found', 'This feed has no such item.');
    return item;
  };

  const coverOf = async (item: Item | undefined, { req }: RequestContext): Promise<Response> => {
    const picture = item && (await artwork.pictureOf(item, 'cover', req.raw.signal));
    return jpegResponse(picture?.length ? picture : await artwork.plainCover());
  };

  feeds.get('/feed.xml', async (context) => {
    const podcast = podcastOf(context);
    const base = `${baseAddress(core, context)}/feeds/${context.req.param('secret')}`;
    const xml = Buffer.from(toRss(podcast, await episodesOf(podcastItems(core, podcast)), base));
    const version = nextVersion(versions.get(podcast.subscription?.id), `"${hashOf(String(xml))}"`, core.clock());
    versions.set(podcast.subscription?.id, version);
    const headers = new Headers(versionHeaders(version));
    if (isCached(context, version)) return new Response(null, { status: 304, headers });
    headers.set('content-type', 'application/rss+xml; charset=utf-8');
    headers.set('content-length', String(xml.length));
    return new Response(xml, { headers });
  });
  feeds.get('/cover.jpg', (context) => coverOf(podcastItems(core, podcastOf(context), 1)[0], context));
  feeds.get('/art/:name', (context) => coverOf(itemOf(context), context));
  feeds.get('/media/:name', (context) => sendItemFile(web, context, itemOf(context)));

  app.route('/feeds/:secret', feeds);
}

/** Leaves out items whose files are gone, and the older copies of a video that was downloaded twice. */
async function episodesOf(newestFirst: Item[]): Promise<Episode[]> {
  const episodes = new Map<string, Episode>();
  for (const item of newestFirst) {
    const guid = guidOf(item);
    const path = item.files[0]?.path;
    if (!path || episodes.has(guid)) continue;
    const file = await findOnDisk(path);
    if (file) episodes.set(guid, { item, guid, path, bytes: file.size });
  }
  return [...episodes.values()];
}

/** Deleting an item changes a feed too, so its date is when a change was first seen. HTTP dates have whole seconds. */
function nextVersion(before: Required<Version> | undefined, etag: string, now: number): Required<Version> {
  if (before?.etag === etag) return before;
  return { etag, modifiedAt: Math.max(now * 1000, (before?.modifiedAt ?? 0) + 1000) };
}
