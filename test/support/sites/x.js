import { hlsPlaylist } from './manifests.js';
import { media, SECONDS } from './media.js';

const POSTS = {
  video: { media: ['video'] },
  twoVideos: { media: ['video', 'video'] },
  photos: { media: ['photo', 'photo'] },
  photoAndVideo: { media: ['photo', 'video'] },
  animation: { media: ['animated_gif'] },
  needsLogin: { refusal: { __typename: 'TweetUnavailable', reason: 'NsfwLoggedOut' } },
  deleted: {
    refusal: {
      __typename: 'TweetTombstone',
      tombstone: { text: { text: 'This Post was deleted by the Post author. Learn more' } },
    },
  },
  videoAndCard: { media: ['video'], player: 'https://www.youtube.com/embed/carded_____' },
  words: { media: [] },
  mixed: { media: ['photo', 'video', 'photo', 'animated_gif'] },
};

/** The link of one of POSTS, whose id is its number in that table. */
export const tweet = (name) => `https://x.com/maker/status/${Object.keys(POSTS).indexOf(name) + 1}`;

export const x = {
  answer({ host, path, query }) {
    if (host === 'video.twimg.com') return hlsPlaylist(path) ?? media(path);
    if (host === 'pbs.twimg.com') return media('cover.jpg');
    if (host === 'api.x.com') return { guest_token: '1' };
    if (host !== 'x.com' || !query.variables) return undefined;
    return { data: { tweetResult: { result: post(JSON.parse(query.variables).tweetId) } } };
  },
};

function post(id) {
  const { refusal, media: types, player } = Object.values(POSTS)[id - 1];
  if (refusal) return refusal;
  const playerUrl = { key: 'player_url', value: { type: 'STRING', string_value: player } };
  return {
    __typename: 'Tweet',
    core: { user_results: { result: { legacy: { name: 'Maker', screen_name: 'maker' } } } },
    legacy: {
      full_text: `Post ${id}`,
      extended_entities: { media: types.map((type, at) => medium(type, `${id}0${at + 1}`)) },
    },
    card: player && { legacy: { name: 'player', binding_values: [playerUrl] } },
  };
}

function medium(type, id) {
  const base = `https://video.twimg.com/${id}`;
  const variants = {
    video: [{ url: `${base}/master.m3u8` }, { url: `${base}/1280x720/muxed.mp4`, bitrate: 2_176_000 }],
    animated_gif: [{ url: `${base}/h264.mp4`, bitrate: 0 }],
  }[type];
  return {
    type,
    id: Number(id),
    id_str: id,
    media_url_https: 'https://pbs.twimg.com/cover.jpg',
    video_info: variants && { duration_millis: SECONDS * 1000, variants },
  };
}
