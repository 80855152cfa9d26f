import { dashManifest } from './manifests.js';
import { media, SECONDS } from './media.js';
import { reply } from './proxy.js';

const CDN = 'https://scontent.cdninstagram.com';
/** A post's code is its number, written with these digits. */
const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
const BEHIND_LOGIN = 'CL';

/** The link of a post with these slides, V for a video and P for a photo, as in `VPV`. `L` is behind the login page. */
export const instagramPost = (slides) => `https://www.instagram.com/p/C${slides}/`;

export const instagram = {
  answer({ host, path, text }) {
    if (host.endsWith('cdninstagram.com')) return media(path);
    if (host !== 'www.instagram.com') return undefined;
    if (path === '/' || path.startsWith('/accounts/')) return '<script id="__eqmc">{"l":"token"}</script>';
    if (path.includes('get_ruling')) {
      return reply(200, { status: 'ok' }, { 'set-cookie': 'csrftoken=made-up; Domain=.instagram.com; Path=/' });
    }
    if (path === '/api/graphql') {
      const variables = JSON.parse(new URLSearchParams(text).get('variables'));
      return signedOutData(codeOf(BigInt(variables.media_id)));
    }
    if (path.startsWith('/api/v1/media/')) return { items: [post(codeOf(BigInt(path.split('/')[4])))] };
    return page(path.split('/')[2]);
  },
};

function page(code) {
  if (code === BEHIND_LOGIN) return reply(302, '', { location: 'https://www.instagram.com/accounts/login/' });
  const cache = ['RelayPrefetchedStreamCache', 'next', [], ['key', { __bbox: { result: signedOutData(code) } }]];
  const data = { require: [['a', 'b', null, [{ __bbox: { require: [cache] } }]]] };
  return `<script type="application/json" data-sjs>${JSON.stringify(data)}</script>`;
}

const signedOutData = (code) => ({
  data: { xig_polaris_media: code === BEHIND_LOGIN ? null : { if_not_gated_logged_out: post(code) } },
});

function post(code) {
  const number = numberOf(code);
  const kinds = [...code.slice(1)];
  const about = { pk: String(number), user: { username: 'maker', full_name: 'Maker' }, taken_at: 1_700_000_000 };
  if (kinds.length === 1) return { ...about, ...slide(kinds[0], number) };
  return { ...about, carousel_media: kinds.map((kind, index) => slide(kind, number * 64n + BigInt(index))) };
}

function slide(kind, number) {
  const photo = { pk: String(number), image_versions2: { candidates: [{ url: `${CDN}/cover.jpg` }] } };
  if (kind === 'P') return photo;
  return {
    ...photo,
    video_duration: SECONDS,
    has_audio: true,
    video_versions: [{ type: 101, width: 720, height: 1280, url: `${CDN}/${number}/muxed.mp4` }],
    video_dash_manifest: dashManifest({ base: `${CDN}/${number}/`, width: 1080, height: 1920 }),
  };
}

const codeOf = (number) => (number > 0n ? codeOf(number / 64n) + DIGITS[Number(number % 64n)] : '');
const numberOf = (code) => [...code].reduce((sum, digit) => sum * 64n + BigInt(DIGITS.indexOf(digit)), 0n);
