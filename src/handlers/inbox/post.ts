import type { Message } from 'grammy/types';
import { findLinks } from '../../links/find.ts';
import { identify } from '../../links/identity.ts';
import type { HiddenLink } from '../../links/message-lines.ts';
import { siteOfHost } from '../../links/sites.ts';
import { isLink, validate } from '../../links/validate.ts';
import { entitiesOf, textOf } from '../commands/command-text.ts';

const PROMOTION =
  /subscribe|follow|join|donat|support|patreon|shop|merch|advert|boost|our (?:channel|chat|site|group)|abonn|suscr|подпис|наш (?:канал|чат)|поддерж/i;
const INVITES_TO_PLAY = /watch|listen|play\b|video|episode|download|смотреть|слушать|видео|скачать/i;

/** The text of a message with its links behind text. */
export interface Post {
  text: string;
  hidden: HiddenLink[];
  /** In a forwarded post, the links behind text that are not what the post is about. They are only offered. */
  footer?: FooterLink[];
}

export interface FooterLink {
  label: string;
  url: string;
}

export function readPost(
  message: Pick<Message, 'text' | 'caption' | 'entities' | 'caption_entities' | 'forward_origin'>,
): Post {
  const text = textOf(message);
  const hidden = entitiesOf(message).flatMap((entity) =>
    entity.type === 'text_link' ? { offset: entity.offset, length: entity.length, url: entity.url } : [],
  );
  return message.forward_origin && hidden.length > 0 ? separateFooter(text, hidden) : { text, hidden };
}

/** It has a link, or something that is meant as one. */
export const hasLink = ({ text, hidden, footer = [] }: Post): boolean =>
  hidden.length + footer.length > 0 || !findLinks(text).next().done;

function separateFooter(text: string, all: HiddenLink[]): Post {
  const labelOf = ({ offset, length }: HiddenLink): string => text.slice(offset, offset + length).trim();
  const prose = blankOut(text, all);
  const start = footerStart(prose);
  const candidates = all.filter(
    (link) => !isAboutChannel(link.url) && (isVideo(link.url) || !PROMOTION.test(labelOf(link))),
  );
  const inBody = candidates.filter(({ offset }) => offset < start);
  const hasOtherLink = inBody.length > 0 || hasValidLink(prose);
  // A post may end with its only link, as in "Watch here".
  const playable = candidates.filter((link) => isVideo(link.url) || INVITES_TO_PLAY.test(labelOf(link)));
  const hidden = hasOtherLink ? inBody : playable.slice(0, 1);
  const footer = all.filter((link) => !hidden.includes(link));
  return {
    text: blankOut(text, footer),
    hidden,
    footer: footer.filter(({ url }) => isLink(validate(url))).map((link) => ({ label: labelOf(link), url: link.url })),
  };
}

/** Where the footer begins in a text whose labels are blanked out: after the last written link, or else after the body. */
function footerStart(prose: string): number {
  const lastWrittenLink = [...prose.matchAll(/\S+/g)].findLast(([word]) => hasValidLink(word));
  if (lastWrittenLink) return lastWrittenLink.index;
  const lines = [...prose.matchAll(/.+/g)];
  const lastSentence = lines.findLast(([line]) => /[\p{L}\p{N}]/u.test(line));
  if (!lastSentence) {
    // A post of nothing but labels has its title in the first line, unless that is a row such as "Archive | Forum".
    const firstLine = lines[0]?.[0] ?? '';
    return /[|·•]/.test(firstLine) ? 0 : firstLine.length;
  }
  const afterSentences = lastSentence.index + lastSentence[0].length;
  const lastParagraph = prose.lastIndexOf('\n\n');
  return lastParagraph > 0 ? Math.min(lastParagraph, afterSentences) : afterSentences;
}

/** Keeps the length, so that the other offsets still hold. */
function blankOut(text: string, links: HiddenLink[]): string {
  return links.reduce(
    (rest, { offset, length }) => rest.slice(0, offset) + ' '.repeat(length) + rest.slice(offset + length),
    text,
  );
}

const hasValidLink = (text: string): boolean => [...findLinks(text)].some(isLink);

const isVideo = (url: string): boolean => identify(url).videoId !== null;

/** A Telegram channel, a site's front page, or a profile on a site whose videos have links of a known form. */
function isAboutChannel(url: string): boolean {
  if (!URL.canParse(url)) return true;
  const { hostname, pathname, search } = new URL(url);
  if (/^(?:t|telegram)\.me$/.test(hostname)) return !/\/\d+$/.test(pathname);
  if (pathname === '/' && search === '') return true;
  return !!siteOfHost(hostname).known && /^\/(?:@[^/]+|(?:channel|c|user|u|r)\/[^/]+|playlist)\/?$/.test(pathname);
}
