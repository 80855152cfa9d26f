import { media, SECONDS } from './media.js';
import { reply } from './proxy.js';

const CDN = 'https://v16.tiktokcdn.com';

const POSTS = {
  video: {},
  slideshow: { isSlideshow: true },
  shortSound: { music: 'short.mp3', musicSeconds: 3 },
  blocked: { statusCode: 10204 },
  private: { statusCode: 10216 },
};

/** The link of one of POSTS, whose id is its number in that table. */
export const tiktokPost = (name) => `https://www.tiktok.com/@maker/video/${Object.keys(POSTS).indexOf(name) + 1}`;

/** A short link leads to the slideshow if it has the word `photo` in it, and else to the video. */
export const tiktok = {
  answer({ host, path }) {
    if (host.endsWith('tiktokcdn.com')) return media(path);
    if (host === 'vm.tiktok.com') {
      return reply(301, '', {
        location: `https://www.tiktok.com/@maker/${path.includes('photo') ? 'photo/2' : 'video/1'}`,
      });
    }
    if (host !== 'www.tiktok.com') return undefined;
    const [, , kind, id] = path.split('/');
    if (kind !== 'video') return '<html><title>TikTok</title></html>';
    const data = { __DEFAULT_SCOPE__: { 'webapp.video-detail': detail(id) } };
    return `<script id="__UNIVERSAL_DATA_FOR_REHYDRATION__">${JSON.stringify(data)}</script>`;
  },
};

function detail(id) {
  const { statusCode = 0, isSlideshow, music = 'song.mp3', musicSeconds = SECONDS } = Object.values(POSTS)[id - 1];
  if (statusCode) return { statusCode };
  const itemStruct = {
    desc: `Post ${id}`,
    author: { uniqueId: 'maker' },
    video: isSlideshow ? { duration: 0 } : VIDEO,
    music: { title: 'A sound', duration: musicSeconds, playUrl: `${CDN}/${music}?mime_type=audio_mpeg` },
  };
  return { statusCode, itemInfo: { itemStruct } };
}

const rendition = (key, file) => ({ PlayAddr: { UrlKey: `v1_${key}`, UrlList: [`${CDN}/${key}/${file}`] } });

const VIDEO = {
  duration: SECONDS,
  width: 576,
  height: 1024,
  cover: `${CDN}/cover.jpg`,
  downloadAddr: `${CDN}/watermarked/muxed.mp4`,
  bitrateInfo: [
    rendition('h264_540p_900000', 'muxed.mp4'),
    rendition('bytevc1_720p_700000', 'hevc.mp4'),
    rendition('bytevc2_1080p_600000', 'hevc.mp4'),
  ],
};
