import { getDomain } from 'tldts';

export interface Site {
  /** The prefix of this site's video ids. */
  key: string;
  /** Registrable domains. The first is the site's name; the others fold into it. */
  domains: string[];
  /** Tried in order on `host/path?query`, less `www.` or `m.`. The groups, joined by `/`, are the id. */
  videos: RegExp[];
  /** A channel's live address, which names another broadcast each day. */
  live?: RegExp;
  /** Query parameters that only track or seek on this site. */
  noise?: string[];
  /** A query parameter that picks one of several videos under the same id. */
  part?: string;
  /** The extractor's name in a download archive, where yt-dlp's id is the one in the link. */
  archive?: string;
}

// A form that is not certain to name one video has no pattern: missing a duplicate is the lesser fault.
export const SITES: Site[] = [
  {
    key: 'youtube',
    domains: ['youtube.com', 'youtu.be', 'youtube-nocookie.com', 'youtubekids.com'],
    videos: [
      /^youtu\.be\/([\w-]{11})(?:[/?&]|$)/,
      /^[^/]+\/(?:embed|shorts|live|watch|v|e)\/(?!videoseries|live_stream)([\w-]{11})(?:[/?&]|$)/,
      /^[^/]+\/(?:watch|watch_popup)\/?\?(?:[^&]*&)*?v=([\w-]{11})(?:[&?]|$)/,
    ],
    live: /\/live\/?(?:\?|$)|\/embed\/live_stream/,
    noise: ['si', 't', 'feature', 'pp', 'start', 'ab_channel', 'app'],
    archive: 'youtube',
  },
  {
    key: 'twitter',
    domains: ['x.com', 'twitter.com', 'fxtwitter.com', 'vxtwitter.com', 'fixupx.com'],
    videos: [
      /^[^/]+\/(?:(?:i\/web|\w+)\/status(?:es)?|statuses|i\/videos(?:\/tweet)?)\/(\d+)(?:\/(?:video|photo)\/(\d+))?\/?(?:\?|$)/,
    ],
    noise: ['s', 't', 'ref_src'],
  },
  {
    key: 'reddit',
    domains: ['reddit.com', 'redd.it', 'redditmedia.com'],
    videos: [
      /^redd\.it\/([a-z\d]+)\/?(?:\?|$)/,
      // A link to a comment, which may hold a video of its own, has one more segment.
      /^[^/]+\/(?:(?:r|u|user)\/[^/]+\/)?comments\/([a-z\d]+)(?:\/[^/?]*)?\/?(?:\?|$)/,
      /^(v)\.redd\.it\/([a-z\d]+)\/?(?:\?|$)/,
    ],
    noise: ['share_id', 'ref', 'ref_source'],
  },
  {
    key: 'twitch',
    domains: ['twitch.tv'],
    videos: [
      /^clips\.twitch\.tv\/(?!embed(?:[/?]|$))([\w-]+)\/?(?:\?|$)/,
      /^clips\.twitch\.tv\/embed\?(?:[^&]*&)*?clip=([\w-]+)(?:&|$)/,
      /^twitch\.tv\/(?:\w+\/)?clip\/([\w-]+)\/?(?:\?|$)/,
      /^twitch\.tv\/(?:videos|\w+\/(?:v|video))\/(\d+)\/?(?:\?|$)/,
      /^player\.twitch\.tv\/\?(?:[^&]*&)*?video=v?(\d+)(?:&|$)/,
    ],
    live: /^twitch\.tv\/\w+\/?(?:\?|$)|^player\.twitch\.tv\/.*[?&]channel=/,
    noise: ['t', 'tt_content', 'tt_medium', 'sr'],
  },
  {
    key: 'vimeo',
    domains: ['vimeo.com'],
    videos: [
      /^vimeo\.com\/(\d+)(?:\/[\da-f]{10})?\/?(?:\?|$)/,
      /^player\.vimeo\.com\/video\/(\d+)\/?(?:\?|$)/,
      /^vimeo\.com\/(?:channels\/[^/]+|groups\/[^/]+\/videos|(?:album|showcase)\/\d+\/video)\/(\d+)\/?(?:\?|$)/,
    ],
    live: /^vimeo\.com\/event\/\d+\/?(?:\?|$)/,
    noise: ['share'],
    archive: 'vimeo',
  },
  {
    key: 'tiktok',
    domains: ['tiktok.com', 'tiktokv.com'],
    videos: [/^[^/]+\/(?:@[^/]*\/video|share\/video|embed(?:\/v2)?|player\/v1|v)\/(\d+)(?:\.html)?\/?(?:\?|$)/],
    live: /\/@[^/]+\/live/,
    noise: ['is_from_webapp', 'sender_device', '_r', '_t'],
    archive: 'tiktok',
  },
  {
    key: 'instagram',
    domains: ['instagram.com', 'instagr.am'],
    videos: [
      /^[^/]+\/(?!share\/|stories\/)(?:[\w.]+\/)?(?:p|reels?|tv)\/(?!audio\/)([\w-]+)(?:\/embed(?:\/captioned)?)?\/?(?:\?|$)/,
    ],
    live: /^[^/]+\/[\w.]+\/live\/?(?:\?|$)/,
    noise: ['igsh', 'igshid'],
  },
  {
    key: 'facebook',
    domains: ['facebook.com', 'fb.com', 'fb.watch'],
    videos: [
      /^[^/]+\/(?:watch(?:\/live)?\/?|video\.php|video\/embed)\?(?:[^&]*&)*?(?:v|video_id)=(\d+)(?:&|$)/,
      /^[^/]+\/(?:reel|[^/]+\/videos(?:\/[^/?]+)?)\/(\d+)\/?(?:\?|$)/,
      /^[^/]+\/plugins\/video\.php\?(?:[^&]*&)*?href=[^&]*%2F(?:videos|reel)%2F(\d+)(?:%2F)?(?:&|$)/,
    ],
    live: /^[^/]+\/[^/]+\/live\/?$/,
    noise: ['mibextid', 'ref', 'rdid'],
    archive: 'facebook',
  },
  {
    key: 'dailymotion',
    domains: ['dailymotion.com', 'dai.ly'],
    videos: [
      /^(?:dai\.ly|[^/]+\/(?:embed\/)?video)\/([xk][a-zA-Z\d]+)(?:[_/?]|$)/,
      /^geo\.dailymotion\.com\/player[^?]*\?(?:[^&]*&)*?video=([xk][a-zA-Z\d]+)(?:&|$)/,
    ],
    archive: 'dailymotion',
  },
  {
    key: 'bilibili',
    domains: ['bilibili.com', 'b23.tv'],
    videos: [
      /^(?:b23\.tv|[^/]+\/video)\/(BV\w{10}|av\d+)\/?(?:\?|$)/,
      /^player\.bilibili\.com\/player\.html\?(?!.*(?:page|cid)=)(?:[^&]*&)*?bvid=(BV\w{10})(?:&|$)/,
    ],
    live: /^live\.bilibili\.com\//,
    noise: ['spm_id_from', 'vd_source', 'share_source', 't'],
    part: 'p',
  },
  {
    key: 'soundcloud',
    domains: ['soundcloud.com'],
    videos: [
      /^soundcloud\.com\/(?!(?:discover|search|stations|you|tags|charts)\/)([\w-]+)\/(?!(?:sets|tracks|albums|reposts|likes|spotlight|comments|popular-tracks|followers|following)(?:[/?]|$))([\w-]+)(?:\/s-\w+)?\/?(?:\?|$)/,
      /^api\.soundcloud\.com\/tracks\/(\d+)(?:\?|$)/,
      /^w\.soundcloud\.com\/player\/?\?url=[^&]*api\.soundcloud\.com(?:\/|%2F)tracks(?:\/|%2F)(\d+)(?:&|$)/,
    ],
    noise: ['si', 'ref'],
  },
  {
    key: 'rumble',
    domains: ['rumble.com'],
    // A page and its embed have different ids, drawn from the same alphabet.
    videos: [
      /^rumble\.com\/(?!videos)(v[a-z\d]+)(?:-[^/?]*)?\.html(?:\?|$)/,
      /^rumble\.com\/(embed)\/(?:[a-z\d]+\.)?(v[a-z\d]+)\/?(?:\?|$)/,
    ],
    live: /^rumble\.com\/(?:c|user)\/[^/]+\/live/,
  },
  {
    key: 'vk',
    domains: ['vk.com', 'vk.ru', 'vkvideo.ru'],
    videos: [
      /^[^/]+\/[^?]*\?(?:[^&]*&)*?z=(?:video|clip)(-?\d+)_(\d+)/,
      /^[^/]+\/(?:video|clip)(-?\d+)_(\d+)\/?(?:\?|$)/,
      /^[^/]+\/video_ext\.php\?oid=(-?\d+)&id=(\d+)(?:&|$)/,
    ],
    live: /^live\./,
  },
  {
    key: 'streamable',
    domains: ['streamable.com'],
    videos: [/^streamable\.com\/(?:[eos]\/)?([a-z\d]{3,})(?:\/\w+)?\/?(?:\?|$)/],
    archive: 'streamable',
  },
  {
    key: 'bluesky',
    domains: ['bsky.app'],
    // A post's key is unique only within its account.
    videos: [
      /^bsky\.app\/profile\/([^/]+)\/post\/(\w+)\/?(?:\?|$)/,
      /^embed\.bsky\.app\/embed\/([^/]+)\/app\.bsky\.feed\.post\/(\w+)(?:\?|$)/,
    ],
  },
  {
    key: 'pornhub',
    domains: ['pornhub.com', 'pornhub.org', 'pornhub.net', 'pornhubpremium.com'],
    videos: [
      /^[^/]+\/(?:view_video\.php|video\/show)\?(?:[^&]*&)*?viewkey=([a-z\d]+)(?:&|$)/,
      /^[^/]+\/embed\/([a-z\d]+)\/?(?:\?|$)/,
    ],
    archive: 'pornhub',
  },
  {
    key: 'xvideos',
    domains: ['xvideos.com', 'xvideos2.com', 'xvideos.es'],
    videos: [/^[^/]+\/(?:video(?=\d)|video\.|embedframe\/)([a-z\d]+)(?:[/?]|$)/],
    archive: 'xvideos',
  },
  {
    key: 'xhamster',
    domains: ['xhamster.com', 'xhamster.desi', 'xhamster.one', 'xhamster2.com', 'xhamster3.com'],
    videos: [
      /^[^/]+\/(?:videos\/[^/?]*-|embed\/)(xh\w{4,}|\d{5,})\/?(?:\?|$)/,
      /^[^/]+\/movies\/(\d+)\//,
      /^[^/]+\/xembed\.php\?video=(\w+)(?:&|$)/,
    ],
    archive: 'xhamster',
  },
  {
    key: 'redtube',
    domains: ['redtube.com', 'redtube.com.br'],
    videos: [/^[^/]+\/(\d+)\/?(?:\?|$)/, /^embed\.redtube\.com\/\?(?:[^&]*&)*?id=(\d+)(?:&|$)/],
    archive: 'redtube',
  },
  {
    key: 'spankbang',
    domains: ['spankbang.com', 'spankbang.party'],
    videos: [/^[^/]+\/([a-z\d]{3,})\/(?:video|play|embed)(?:[/?]|$)/],
    archive: 'spankbang',
  },
  { key: 'onlyfans', domains: ['onlyfans.com'], videos: [/^onlyfans\.com\/(\d+)\/[\w.-]+\/?(?:\?|$)/] },
];

const BY_DOMAIN = new Map(SITES.flatMap((site) => site.domains.map((domain) => [domain, site] as const)));

/** A host's site: its registrable domain with aliases folded, or its IP address. */
export function siteOfHost(host: string): { name: string; known: Site | undefined } {
  const bare = host.toLowerCase().replace(/^\.|\.$/g, '');
  const domain = getDomain(bare, { extractHostname: false }) ?? bare;
  const known = BY_DOMAIN.get(domain);
  return { name: known?.domains[0] ?? domain, known };
}
