import type { Attempt } from '../../../attempt/attempt.ts';
import { type Facts, reasonToSkip } from '../../../attempt/filters.ts';
import type { ResultOf } from '../../../attempt/outcome.ts';
import { DAY } from '../../../utils/time/spans.ts';
import type { EventOf } from '../../ytdlp/events.ts';

type Found = EventOf<'found'>;

// yt-dlp rounds a date such as "2 months ago" to a day, and its months are not YouTube's.
const ROUGH_DATE_MARGIN = 2 * DAY;
const LIVE_STATUSES = ['is_live', 'is_upcoming', 'was_live', 'post_live'];
const RESTRICTIONS = ['subscriber_only', 'premium_only', 'needs_auth', 'private'];

export const isShortLink = (url = ''): boolean => /^https?:\/\/(?:\w+\.)?youtube\.com\/shorts\//i.test(url);

/** The result for an extracted video that the attempt's filters turn down. */
export function filteredOut({ filters, url }: Attempt, found: Found): ResultOf<'skipped'> | undefined {
  if (!filters) return undefined;
  const facts = { title: found.title, ...factsOf(found, url) };
  const reason = reasonToSkip(filters, facts);
  return reason === undefined ? undefined : { kind: 'skipped', title: found.title, reason, facts };
}

export const describeFiltered = (ytdlpReason: string): string =>
  `A filter in YTDLP_ARGS turned it down: ${ytdlpReason.replace(/, skipping \.\.$/, '')}.`;

/** What yt-dlp says of a video or of a listing's entry. What it does not know is left undefined. */
export function factsOf(found: Found, url = found.url): Facts {
  const isShort = found.media_type === 'short' || isShortLink(url) || isShortLink(found.webpage_url);
  return {
    duration: found.duration,
    ...datesOf(found),
    isShort: isShort || undefined,
    isLive: isLiveStream(found),
    isRestricted: RESTRICTIONS.includes(found.availability ?? '') || undefined,
  };
}

const isListedByYoutube = ({ _type, ie_key }: Found): boolean => _type === 'url' && ie_key === 'Youtube';

function datesOf(found: Found): Pick<Facts, 'publishedAt' | 'publishedBy'> {
  const { timestamp, upload_date: day = '' } = found;
  if (timestamp !== undefined)
    return isListedByYoutube(found) ? { publishedBy: timestamp + ROUGH_DATE_MARGIN } : { publishedAt: timestamp };
  const start = /^\d{8}$/.test(day) ? Date.parse(day.replace(/(....)(..)/, '$1-$2-')) / 1000 : Number.NaN;
  return Number.isNaN(start) ? {} : { publishedBy: start + DAY - 1 };
}

/** A premiere is announced and shown like a stream. Only `media_type` tells them apart. */
function isLiveStream(found: Found): boolean | undefined {
  const { media_type: type, live_status: status = '' } = found;
  if (found.extractor_key === 'Youtube' && type) return type === 'livestream';
  return type === 'livestream' || found.is_live || LIVE_STATUSES.includes(status) || undefined;
}
