import { UserError } from '../../utils/errors.ts';
import { identify } from '../identity.ts';
import { parseModeWords } from '../mode.ts';
import { splitWords } from '../quoting.ts';
import type { Finding } from '../validate.ts';
import {
  CHANNEL_ID,
  channelLink,
  type ListContent,
  type Located,
  readValue,
  readYoutubeId,
  withMode,
  withTitle,
} from './content.ts';
import { type HeadingKind, isBesideLink, kindOfHeading } from './headings.ts';

type JsonRecord = Record<string, unknown>;

// What copying and editing by hand leave in JSON.
const FENCE_AND_COMMENTS = /^(?:(?:```|\/\/).*\s+){1,20}|\n```$/g;
const TRAILING_COMMA = /,(?=\s{0,200}[\]}])/g;

/** JSON or JSON Lines; undefined when the text is neither. */
export function readJson(given: string, name: string): ListContent | undefined {
  const text = given.trim().replace(FENCE_AND_COMMENTS, '');
  if (!/^[[{]/.test(text)) return undefined;
  const documents = parseDocuments(text);
  // Read as plain text, a watch history would queue the whole channel of every video.
  if (!documents && text.includes('"titleUrl"'))
    throw new UserError(`${name} is a watch history, but not valid JSON. It may be cut short. Export it again.`);
  if (!documents) return undefined;
  const subscriptions = documents.flatMap(subscriptionsIn);
  if (subscriptions.length === 0) return { items: walk(documents) };
  return { items: subscriptions.map((finding) => ({ finding })), isSubscriptionList: true };
}

function parseDocuments(text: string): unknown[] | undefined {
  const whole = (): string[] => [text];
  const byLine = (): string[] => text.split('\n').filter((line) => line.trim());
  const mended = (): string[] => [text.replace(TRAILING_COMMA, '')];
  for (const documents of [whole, byLine, mended]) {
    try {
      return documents().map((document): unknown => JSON.parse(document));
    } catch {
      // Not one document: it may be JSON Lines, or prose that starts with a bracket.
    }
  }
  return undefined;
}

const asRecord = (value: unknown): JsonRecord => (value && typeof value === 'object' ? (value as JsonRecord) : {});
const recordsIn = (value: unknown): JsonRecord[] => (Array.isArray(value) ? value.map(asRecord) : []);

/** NewPipe and FreeTube list them under `subscriptions`. An older Takeout is a list of the YouTube API's records. */
function subscriptionsIn(document: unknown): Finding[] {
  const fromApi = recordsIn(document)
    .filter(({ kind }) => kind === 'youtube#subscription')
    .map(
      ({ snippet }): JsonRecord => ({
        id: asRecord(asRecord(snippet).resourceId).channelId,
        name: asRecord(snippet).title,
      }),
    );
  return [...recordsIn(asRecord(document).subscriptions), ...fromApi].flatMap(({ url, id, name, title }) => {
    const byId = typeof id === 'string' && CHANNEL_ID.test(id) ? channelLink(id) : '';
    return readValue(typeof url === 'string' ? url : byId).map((finding) => withTitle(finding, name ?? title));
  });
}

function* walk(documents: unknown[]): Generator<Located> {
  const stack = documents.toReversed();
  const kinds = new Map<string, HeadingKind | undefined>();
  const kindOf = (key: string): HeadingKind | undefined => {
    if (!kinds.has(key)) kinds.set(key, kindOfHeading(key));
    return kinds.get(key);
  };
  while (stack.length > 0) {
    const value = stack.pop();
    const findings = typeof value === 'string' ? readValue(value) : readKnownRecord(asRecord(value));
    for (const finding of findings ?? []) yield { finding };
    if (findings) continue;
    const children = Array.isArray(value) ? value : childrenOf(asRecord(value), kindOf);
    for (const child of children.toReversed()) stack.push(child);
  }
}

/** A record of Takeout, or a task of `autodl export --json`. */
function readKnownRecord(record: JsonRecord): Finding[] | undefined {
  const { titleUrl, header, time, kind, contentDetails, url, mode } = record;
  if (typeof titleUrl === 'string' || (header && time && Array.isArray(record.subtitles))) return watchedVideo(record);
  if (kind === 'youtube#playlistItem') return [readYoutubeId(String(asRecord(contentDetails).videoId ?? ''))];
  if (typeof url !== 'string' || typeof mode !== 'string') return undefined;
  return readValue(url).map((finding) => withMode(finding, () => parseModeWords(splitWords(mode))));
}

/** The history also lists searches, posts, removed videos, and advertisements ("From Google Ads", translated). */
function watchedVideo({ titleUrl, details }: JsonRecord): Finding[] {
  const isAdvertisement = recordsIn(details).some(({ name }) => String(name).includes('Google'));
  const isVideo = typeof titleUrl === 'string' && !!identify(titleUrl).videoId;
  return isVideo && !isAdvertisement ? readValue(titleUrl) : [];
}

/** A record that names its link has said what it means; its other addresses are pictures, authors and formats. */
function childrenOf(record: JsonRecord, kindOf: (key: string) => HeadingKind | undefined): unknown[] {
  if (Array.isArray(record.entries)) return [record.entries];
  if (typeof record.webpage_url === 'string') return [record.webpage_url];
  const fields = Object.entries(record).filter(([key]) => key !== 'error' && !isBesideLink(kindOf(key)));
  const namesItsLink = fields.some(([key, child]) => kindOf(key) === 'link' && typeof child === 'string');
  return fields
    .filter(([key, child]) => !namesItsLink || kindOf(key) === 'link' || typeof child === 'object')
    .map(([, child]) => child);
}
