import { SECONDS } from './media.js';

/** An HLS media playlist of the one-second segments from `first` to `end - 1`. */
export const mediaPlaylist = (nameOf, end, { first = 0, open = false, init } = {}) =>
  [
    '#EXTM3U',
    '#EXT-X-VERSION:6',
    '#EXT-X-TARGETDURATION:1',
    `#EXT-X-MEDIA-SEQUENCE:${first}`,
    ...(init ? [`#EXT-X-MAP:URI="${init}"`] : []),
    ...Array.from({ length: end - first }, (_, index) => `#EXTINF:1.0,\n${nameOf(first + index)}`),
    open ? '' : '#EXT-X-ENDLIST\n',
  ].join('\n');

const MASTER_PLAYLIST = `#EXTM3U
#EXT-X-MEDIA:NAME="Audio",TYPE=AUDIO,GROUP-ID="audio-128000",URI="a.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=900000,RESOLUTION=1280x720,CODECS="mp4a.40.2,avc1.64001F",AUDIO="audio-128000"
v.m3u8
`;

/** The HLS playlist at a path, for a 720p video with its sound apart. Undefined for a path that is no playlist. */
export function hlsPlaylist(path) {
  const [, stream] = /\/([av])\.m3u8$/.exec(path) ?? [];
  if (stream) return mediaPlaylist((index) => `${stream}${index}.m4s`, SECONDS, { init: `${stream}init.mp4` });
  return path.endsWith('.m3u8') ? MASTER_PLAYLIST : undefined;
}

export function dashManifest({ base = '', width, height, silent = false }) {
  const video = `<AdaptationSet contentType="video">
    <Representation id="v" mimeType="video/mp4" codecs="avc1.4d401f" bandwidth="1200000" width="${width}" height="${height}">
    <BaseURL>${base}h264.mp4</BaseURL></Representation></AdaptationSet>`;
  const audio = `<AdaptationSet contentType="audio">
    <Representation id="a" mimeType="audio/mp4" codecs="mp4a.40.2" bandwidth="130000">
    <BaseURL>${base}aac.m4a</BaseURL></Representation></AdaptationSet>`;
  return `<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" type="static" mediaPresentationDuration="PT${SECONDS}S">
    <Period>${video}${silent ? '' : audio}</Period></MPD>`;
}
