import { dashManifest, hlsPlaylist } from './manifests.js';
import { media, SECONDS } from './media.js';
import { reply } from './proxy.js';

/** A post named `silent` is a video without sound, and any other that is not in LINKS is a video. */
export const redditPost = (name) => `https://www.reddit.com/r/made/comments/${name}/title/`;

const LINKS = {
  tube: 'https://youtu.be/linked_____',
  image: 'https://i.redd.it/cover.jpg',
  photos: 'https://www.reddit.com/gallery/photos',
  words: redditPost('words'),
};

export const reddit = {
  answer({ host, path }) {
    if (host === 'v.redd.it') return stream(path);
    if (host === 'i.redd.it') return reply(200, media('cover.jpg'), { 'content-type': 'image/jpeg' });
    if (host === 'old.reddit.com' && path === '/')
      return reply(200, '', { 'set-cookie': 'loid=1; Domain=.reddit.com; Path=/' });
    if (host !== 'www.reddit.com') return undefined;
    if (path.includes('/s/')) return reply(301, '', { location: `${redditPost('video')}?share_id=1` });
    if (!path.endsWith('.json')) return '<html></html>';
    return [{ data: { children: [{ data: post(/comments\/(\w+)/.exec(path)[1]) }] } }];
  },
};

function post(name) {
  const about = { title: `Post ${name}`, author: 'maker' };
  if (LINKS[name]) return { ...about, url: LINKS[name] };
  const url = `https://v.redd.it/${name}1`;
  const video = {
    fallback_url: `${url}/h264.mp4`,
    dash_url: `${url}/DASHPlaylist.mpd`,
    hls_url: `${url}/HLSPlaylist.m3u8`,
    width: 1280,
    height: 720,
    duration: SECONDS,
  };
  return { ...about, url, secure_media: { reddit_video: video } };
}

function stream(path) {
  const silent = path.startsWith('/silent');
  if (path.endsWith('.mpd')) return dashManifest({ width: 1280, height: 720, silent });
  if (path.endsWith('.m3u8')) return silent ? undefined : hlsPlaylist(path);
  return media(path);
}
