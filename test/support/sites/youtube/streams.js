import { mediaPlaylist } from '../manifests.js';
import { LIVE_SECONDS, media, SECONDS } from '../media.js';
import { reply } from '../proxy.js';

/** How many segments a live playlist shows at once. */
const WINDOW = 4;
const STREAM_OF_ITAG = { 234: 'a', 270: 'v', 96: 'm' };

/** Answers for googlevideo.com: whole files, HLS, and the numbered fragments of a live stream. */
export function answerStream({ path, query }, videos) {
  if (path.startsWith('/segment/')) return media(path);
  if (path === '/videoplayback') return query.live ? fragment(videos[query.id], query) : media(query.file);
  const [, videoId, itag] = /^\/hls\/([\w-]+)\/(?:itag\/(\d+))?/.exec(path);
  return itag ? variantPlaylist(videos[videoId], itag) : masterPlaylist(videoId, videos[videoId]);
}

/** A stream that is live now gains a segment each second from its first request. */
function segmentsSoFar(video) {
  if (video.live !== 'now') return video.liveSeconds ?? SECONDS;
  video.startedAt ??= Date.now();
  return Math.min(WINDOW + Math.floor((Date.now() - video.startedAt) / 1000), finalLength(video));
}

const finalLength = (video) => video.liveSeconds ?? LIVE_SECONDS - 1;

function fragment(video, { file, sq }) {
  const stream = file === 'aac.m4a' ? 'a' : 'v';
  const body = sq ? Buffer.concat([media(`${stream}init.mp4`), media(`${stream}${sq}.m4s`)]) : '';
  return reply(200, body, { 'x-head-seqnum': segmentsSoFar(video) });
}

function variantPlaylist(video, itag) {
  const end = segmentsSoFar(video);
  const window = video.live ? { first: Math.max(end - WINDOW, 0), open: end < finalLength(video) } : {};
  return mediaPlaylist(
    (index) => `https://rr1.googlevideo.com/segment/${itag}/${STREAM_OF_ITAG[itag]}${index}.ts`,
    end,
    window,
  );
}

function masterPlaylist(videoId, video) {
  const address = (itag) => `https://manifest.googlevideo.com/hls/${videoId}/itag/${itag}/playlist/index.m3u8`;
  const variant =
    '#EXT-X-STREAM-INF:BANDWIDTH=4000000,CODECS="avc1.640028,mp4a.40.2",RESOLUTION=1920x1080,FRAME-RATE=30';
  if (video.hls === 'muxed') return `#EXTM3U\n${variant}\n${address(96)}\n`;
  const audio = `#EXT-X-MEDIA:URI="${address(234)}",TYPE=AUDIO,GROUP-ID="234",NAME="Default",DEFAULT=YES`;
  return `#EXTM3U\n${audio}\n${variant},AUDIO="234"\n${address(270)}\n`;
}
