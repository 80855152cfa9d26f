import { media, SECONDS } from './media.js';

/** The track `preview` is a snippet, and any other is whole. `sets/record` is an album of two tracks. */
export const song = (name) => `https://soundcloud.com/maker/${name}`;

export const soundcloud = {
  answer({ host, path, query }) {
    if (host === 'soundcloud.com') return '<script src="https://a-v2.sndcdn.com/app.js"></script>';
    if (host === 'a-v2.sndcdn.com') return `client_id:"${'a'.repeat(32)}"`;
    if (host === 'i1.sndcdn.com') return media('cover.jpg');
    if (host.endsWith('sndcdn.com')) return media(path);
    if (host === 'api-auth.soundcloud.com') return {};
    if (host !== 'api-v2.soundcloud.com') return undefined;
    if (path.startsWith('/media/')) {
      return {
        url: `https://cf-media.sndcdn.com/${path.includes('/preview/') ? 'preview/0/30/short.mp3' : 'song.mp3'}`,
      };
    }
    const name = query.url.split('/').at(-1);
    return name === 'record' ? album() : track(name);
  },
};

const album = () => ({
  id: 9,
  title: 'The Record',
  set_type: 'album',
  user: { username: 'Maker' },
  tracks: ['one', 'two'].map(track),
});

function track(name) {
  const snipped = name === 'preview';
  const transcoding = {
    url: `https://api-v2.soundcloud.com/media/${name}/${snipped ? 'preview' : 'stream'}/progressive`,
    snipped,
    preset: 'mp3_1_0',
    format: { protocol: 'progressive', mime_type: 'audio/mpeg' },
  };
  return {
    id: Number.parseInt(name, 36),
    title: `Track ${name}`,
    user: { username: 'Maker' },
    permalink_url: song(name),
    duration: snipped ? 3000 : SECONDS * 1000,
    full_duration: 200_000,
    policy: snipped ? 'SNIP' : 'ALLOW',
    artwork_url: 'https://i1.sndcdn.com/art-large.jpg',
    media: { transcodings: [transcoding] },
  };
}
