import { findLinks } from '../find.ts';
import { identify } from '../identity.ts';
import { type LinkSet, toLinkSet } from '../link-set.ts';
import { validate } from '../validate.ts';
import type { ListSource } from './list-source.ts';
import { type MarkupEvent, parseMarkup } from './markup.ts';

// An anchor's text is a label, and a bookmark's description is a remark.
const SILENT_TAGS = ['a', 'dd', 'script', 'style', 'title'];
const INLINE_TAGS = ['b', 'i', 'span', 'u'];
const MEDIA_TAGS = ['video', 'audio', 'source', 'iframe', 'enclosure'];

/** A page, a bookmark export, Takeout's watch history, or XML of no known kind. */
export async function readHtml(list: ListSource): Promise<LinkSet> {
  return (await isWatchHistory(list)) ? watchedVideos(list) : linksOfPage(list);
}

async function linksOfPage(list: ListSource): Promise<LinkSet> {
  const set = toLinkSet();
  let isSilent = false;
  await parseMarkup(list.text, 'html', (event) => {
    const { line } = event;
    if (event.kind === 'text') {
      if (!isSilent) for (const finding of findLinks(event.text)) list.add(set, finding, line);
    } else if (event.kind === 'close') isSilent = false;
    else {
      isSilent = SILENT_TAGS.includes(event.tag) || (isSilent && INLINE_TAGS.includes(event.tag));
      const target = targetOf(event);
      if (/^[a-z]+:/i.test(target)) list.add(set, validate(target), line);
    }
  });
  return set;
}

function targetOf({ tag, attributes }: MarkupEvent & { kind: 'open' }): string {
  if (tag === 'a') return attributes.href?.trim() ?? '';
  return MEDIA_TAGS.includes(tag) ? (attributes.src ?? attributes.url ?? '').trim() : '';
}

/** Its words and its file name are translated, but its classes and its link to the account's settings are not. */
async function isWatchHistory({ text, options }: ListSource): Promise<boolean> {
  if (/NETSCAPE-Bookmark/i.test(text.start.slice(0, 1000))) return false;
  const marks = /class=["']?(?:outer|content)-cell|myaccount\.google\.com\/activitycontrols/i;
  return (/watch-history/i.test(options.name) || (await text.has(marks))) && text.has(/youtube\.com\//);
}

/** Each entry links to the video and to its channel. An advertisement is marked below those, in its caption. */
async function watchedVideos(list: ListSource): Promise<LinkSet> {
  const set = toLinkSet();
  let video: { target: string; line: number } | undefined;
  let isInCaption = false;
  const endEntry = (): void => video && list.add(set, validate(video.target), video.line);
  await parseMarkup(list.text, 'html', (event) => {
    if (event.kind === 'text' && isInCaption && /Google[ -](?:Ads|Anzeigen)/.test(event.text)) video = undefined;
    if (event.kind !== 'open') return;
    const classes = event.attributes.class ?? '';
    const target = targetOf(event);
    const isVideo = target !== '' && !!identify(target).videoId;
    if (event.tag === 'div') isInCaption = classes.includes('typography--caption');
    if (!isVideo && !classes.includes('outer-cell')) return;
    endEntry();
    video = isVideo ? { target, line: event.line } : undefined;
  });
  endEntry();
  return set;
}
