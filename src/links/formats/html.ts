import { findLinks } from '../find.ts';
import { identify } from '../identity.ts';
import { validate } from '../validate.ts';
import type { ListContent, Located } from './content.ts';
import { type MarkupEvent, parseMarkup } from './markup.ts';

// An anchor's text is a label, and a bookmark's description is a remark.
const SILENT_TAGS = ['a', 'dd', 'script', 'style', 'title'];
const INLINE_TAGS = ['b', 'i', 'span', 'u'];
const MEDIA_TAGS = ['video', 'audio', 'source', 'iframe', 'enclosure'];

/** A page, a bookmark export, Takeout's watch history, or XML of no known kind. */
export async function readHtml(text: string, name: string): Promise<ListContent> {
  const events = await parseMarkup(text, 'html');
  return { items: isWatchHistory(text, name) ? watchedVideos(events) : linksOfPage(events) };
}

function* linksOfPage(events: Iterable<MarkupEvent>): Generator<Located> {
  let isSilent = false;
  for (const event of events) {
    const { line } = event;
    if (event.kind === 'text') {
      if (!isSilent) for (const finding of findLinks(event.text)) yield { finding, line };
    } else if (event.kind === 'close') isSilent = false;
    else {
      isSilent = SILENT_TAGS.includes(event.tag) || (isSilent && INLINE_TAGS.includes(event.tag));
      const target = targetOf(event);
      yield /^[a-z]+:/i.test(target) ? { finding: validate(target), line } : {};
    }
  }
}

function targetOf({ tag, attributes }: MarkupEvent & { kind: 'open' }): string {
  if (tag === 'a') return attributes.href?.trim() ?? '';
  return MEDIA_TAGS.includes(tag) ? (attributes.src ?? attributes.url ?? '').trim() : '';
}

/** Its words and its file name are translated, but its classes and its link to the account's settings are not. */
function isWatchHistory(text: string, name: string): boolean {
  const isBookmarkExport = /NETSCAPE-Bookmark/i.test(text.slice(0, 1000));
  const hasMarks = /class=["']?(?:outer|content)-cell|myaccount\.google\.com\/activitycontrols/i.test(text);
  return !isBookmarkExport && (hasMarks || /watch-history/i.test(name)) && text.includes('youtube.com/');
}

/** Each entry links to the video and to its channel. An advertisement is marked below those, in its caption. */
function* watchedVideos(events: Iterable<MarkupEvent>): Generator<Located> {
  let video: Located = {};
  let isInCaption = false;
  for (const event of events) {
    if (event.kind === 'text' && isInCaption && /Google[ -](?:Ads|Anzeigen)/.test(event.text)) video = {};
    if (event.kind !== 'open') continue;
    const classes = event.attributes.class ?? '';
    const target = targetOf(event);
    const isVideo = target !== '' && !!identify(target).videoId;
    if (event.tag === 'div') isInCaption = classes.includes('typography--caption');
    if (!isVideo && !classes.includes('outer-cell')) continue;
    yield video;
    video = isVideo ? { finding: validate(target), line: event.line } : {};
  }
  yield video;
}
