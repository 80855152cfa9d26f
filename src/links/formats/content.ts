import { messageOf } from '../../utils/errors.ts';
import { dropInvisible, findLinks } from '../find.ts';
import type { Mode } from '../mode.ts';
import { type Finding, invalid, isLink, validate } from '../validate.ts';

// The pieces that the readers of all formats share.

export const YOUTUBE_ID = /^[\w-]{11}$/;
export const CHANNEL_ID = /^UC[\w-]{22}$/;

export const channelLink = (id: string): string => `https://www.youtube.com/channel/${id}`;

export const readYoutubeId = (id: string): Finding =>
  YOUTUBE_ID.test(id)
    ? { url: `https://www.youtube.com/watch?v=${id}` }
    : invalid(id, 'a YouTube id has 11 characters');

/** A value that is one whole link is taken exactly, with no guess at punctuation. */
export function readValue(value: string): Finding[] {
  const text = dropInvisible(value).trim();
  const isOneLink = /^https?:\/\/\S+$/i.test(text) && !/[,;|]https?:/i.test(text);
  return isOneLink ? [validate(text)] : [...findLinks(text)];
}

export function withTitle(finding: Finding, title: unknown): Finding {
  const text = typeof title === 'string' ? title.trim() : '';
  return text && isLink(finding) ? { ...finding, title: text } : finding;
}

/** A link whose mode is mistyped is invalid, since it would download the wrong thing. */
export function withMode(finding: Finding, readMode: () => Mode | undefined): Finding {
  if (!isLink(finding)) return finding;
  try {
    const mode = readMode();
    return mode && Object.keys(mode).length > 0 ? { ...finding, mode } : finding;
  } catch (error) {
    return invalid(finding.url, messageOf(error).replace(/\.$/, ''));
  }
}
