import { extname } from 'node:path';

// Only types that a browser cannot run are named. Every other file is sent as an attachment.
const MEDIA_TYPES = new Map(
  Object.entries({
    mp4: 'video/mp4',
    m4v: 'video/mp4',
    mov: 'video/quicktime',
    webm: 'video/webm',
    mkv: 'video/x-matroska',
    ogv: 'video/ogg',
    avi: 'video/x-msvideo',
    flv: 'video/x-flv',
    ts: 'video/mp2t',
    mpg: 'video/mpeg',
    '3gp': 'video/3gpp',
    mp3: 'audio/mpeg',
    m4a: 'audio/x-m4a',
    m4b: 'audio/x-m4a',
    aac: 'audio/aac',
    opus: 'audio/ogg',
    ogg: 'audio/ogg',
    oga: 'audio/ogg',
    weba: 'audio/webm',
    mka: 'audio/x-matroska',
    flac: 'audio/flac',
    wav: 'audio/wav',
    jpg: 'image/jpeg',
    jpeg: 'image/jpeg',
    png: 'image/png',
    webp: 'image/webp',
    gif: 'image/gif',
    vtt: 'text/vtt; charset=utf-8',
  }),
);

export const UNKNOWN_TYPE = 'application/octet-stream';

export const mediaTypeOf = (path: string): string =>
  MEDIA_TYPES.get(extname(path).slice(1).toLowerCase()) ?? UNKNOWN_TYPE;
