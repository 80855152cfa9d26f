import { randomBytes } from 'node:crypto';
import * as z from 'zod';

// What yt-dlp is asked to print, and how that is read back. Results come as JSON, never from its prose.

/** No title can pass for a report, because no site knows this mark. */
export const MARK = `@autodl-${randomBytes(6).toString('hex')}`;

// Extractors put anything anywhere; a field of the wrong type counts as missing.
const text = z
  .union([z.string(), z.number().transform(String)])
  .optional()
  .catch(undefined);
const number = z.number().optional().catch(undefined);
const flag = z.boolean().optional().catch(undefined);

/** Fields that a collection hands down to its entries. */
export const PLAYLIST_FIELDS = {
  playlist: text,
  playlist_id: text,
  playlist_title: text,
  playlist_index: number,
  playlist_autonumber: number,
  playlist_count: number,
  playlist_uploader: text,
  playlist_uploader_id: text,
  playlist_channel: text,
  playlist_channel_id: text,
  playlist_webpage_url: text,
  n_entries: number,
  __last_playlist_index: number,
};

/** Fields that a feed or an embedding page knows better than the media file does. */
export const DESCRIBING_FIELDS = {
  title: text,
  timestamp: number,
  uploader: text,
  thumbnail: text,
  episode: text,
  episode_number: number,
  season_number: number,
  season: text,
  series: text,
  album: text,
  album_artist: text,
  album_type: text,
  disc_number: number,
  track: text,
  track_number: number,
};

const EVENTS = {
  /** A video, or an entry of a collection, before anything is fetched for it. */
  found: z.object({
    ...PLAYLIST_FIELDS,
    ...DESCRIBING_FIELDS,
    _type: text,
    id: text,
    url: text,
    'formats.0.url': text,
    ie_key: text,
    extractor_key: text,
    webpage_url: text,
    is_live: flag,
    live_status: text,
    media_type: text,
    availability: text,
    upload_date: text,
    duration: number,
    autodl_entry: number,
    /** How many photos of its post were left out. Set by autodl's plugin. */
    __autodl_photos: number,
    /** Why a filter in YTDLP_ARGS turned this entry down. Set by autodl's plugin. */
    __autodl_filtered: text,
  }),
  /** A collection, after its entries. */
  playlist: z.object({
    id: text,
    title: text,
    webpage_url: text,
    extractor_key: text,
    album: text,
    __autodl_photos: number,
    playlist_count: number,
    requested_entries: z.array(z.number()).optional().catch(undefined),
  }),
  chosen: z.object({ format_id: text, vcodec: text, acodec: text, filesize: number, filesize_approx: number }),
  processing: z.object({ id: text, 'thumbnails.-1.filepath': text }),
  progress: z.object({
    status: text,
    filename: text,
    downloaded_bytes: number,
    total_bytes: number,
    total_bytes_estimate: number,
    fragment_count: number,
    speed: number,
    eta: number,
  }),
  done: z.object({
    id: text,
    title: text,
    /** Missing when the file is copied from another item. */
    filepath: text,
    extractor_key: text,
    uploader: text,
    uploader_id: text,
    uploader_url: text,
    channel: text,
    channel_id: text,
    channel_url: text,
    timestamp: number,
    upload_date: text,
    description: text,
    duration: number,
    section_start: number,
    section_end: number,
  }),
  formats: z.object({
    title: text,
    duration: number,
    formats: z
      .array(
        z.object({
          width: number,
          height: number,
          /** What the site calls it, as 1080 for 1080p. Set by autodl's plugin. */
          autodl_quality: number,
          vcodec: text,
          acodec: text,
          tbr: number,
          filesize: number,
          filesize_approx: number,
          has_drm: z.unknown().optional(),
        }),
      )
      .catch([]),
    subtitles: z.record(z.string(), z.unknown()).catch({}),
    automatic_captions: z.record(z.string(), z.unknown()).catch({}),
  }),
};

export type EventKind = keyof typeof EVENTS;
export type EventOf<Kind extends EventKind> = z.infer<(typeof EVENTS)[Kind]>;
export type YtdlpEvent = { [Kind in EventKind]: { kind: Kind; data: EventOf<Kind> } }[EventKind];

/** The output template that makes yt-dlp print a report. */
export const eventTemplate = (kind: EventKind): string =>
  `${MARK} ${kind} %(${kind === 'progress' ? 'progress' : ''}.{${Object.keys(EVENTS[kind].shape).join(',')}})j`;

export function parseEvent(line: string): YtdlpEvent | undefined {
  const at = line.indexOf(MARK);
  const [, kind = '', json = ''] = (at >= 0 && /^ (\w+) (\{.*\})/.exec(line.slice(at + MARK.length))) || [];
  if (!Object.hasOwn(EVENTS, kind)) return undefined;
  try {
    return { kind, data: EVENTS[kind as EventKind].parse(parsePythonJson(json)) } as YtdlpEvent;
  } catch {
    return undefined;
  }
}

/** Python writes NaN and Infinity, which JSON has no words for. */
export const parsePythonJson = (json: string): unknown =>
  JSON.parse(
    /NaN|Infinity/.test(json)
      ? json.replace(/"(?:[^"\\]|\\.)*"|(NaN|-?Infinity)/g, (match, word) => (word ? 'null' : match))
      : json,
  );
