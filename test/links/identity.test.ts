import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { identify, normalize } from '../../src/links/identity.ts';
import { SITES } from '../../src/links/sites.ts';

const isSame = (first, second) => {
  const [a, b] = [first, second].map((link) => identify(link.includes('://') ? link : `https://${link}`));
  return a.hash === b.hash || (a.videoId !== null && a.videoId === b.videoId);
};

const PAIRS = readFileSync(new URL('../fixtures/links.tsv', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split('\t'));

test.each(PAIRS)('%s: %s and %s', (verdict, first, second) => {
  expect(isSame(first, second)).toBe(verdict === 'same');
});

const FORMS = {
  youtube: ['music.youtube.com/watch?v=aB3dE5gH7jK', 'youtube.com/live/aB3dE5gH7jK?si=1'],
  twitter: ['mobile.twitter.com/a/status/17', 'fxtwitter.com/b/status/17', 'x.com/i/web/status/17'],
  reddit: ['old.reddit.com/r/a/comments/1abc/t/', 'reddit.com/comments/1abc'],
  twitch: ['player.twitch.tv/?video=v12&parent=a', 'twitch.tv/videos/12'],
  vimeo: ['vimeo.com/channels/staff/12', 'vimeo.com/12/abcdef0123'],
  tiktok: ['tiktok.com/embed/v2/70', 'm.tiktok.com/v/70.html'],
  instagram: ['instagram.com/someone/reel/Cx1/', 'instagram.com/p/Cx1/embed/'],
  facebook: ['facebook.com/watch/?v=12', 'm.facebook.com/page/videos/a-title/12/', 'facebook.com/reel/12'],
  dailymotion: ['dai.ly/x8a', 'dailymotion.com/embed/video/x8a', 'geo.dailymotion.com/player.html?video=x8a'],
  bilibili: ['m.bilibili.com/video/BV1xx411c7XX/?t=3', 'player.bilibili.com/player.html?bvid=BV1xx411c7XX'],
  soundcloud: ['soundcloud.com/a/song?in=a/sets/b', 'm.soundcloud.com/a/song'],
  rumble: ['rumble.com/v4ab-a-title.html', 'rumble.com/v4ab-renamed.html?e=1'],
  vk: ['vkvideo.ru/video-1_2', 'vk.com/feed?z=video-1_2%2Fpl', 'vk.com/video_ext.php?oid=-1&id=2&hash=3'],
  streamable: ['streamable.com/abc12', 'streamable.com/e/abc12'],
  bluesky: ['bsky.app/profile/did:plc:a/post/3k', 'embed.bsky.app/embed/did:plc:a/app.bsky.feed.post/3k'],
  pornhub: ['de.pornhub.com/view_video.php?viewkey=ph1', 'pornhub.org/embed/ph1'],
  xvideos: ['xvideos.com/video.abc1/title', 'xvideos.es/embedframe/abc1'],
  xhamster: ['xhamster.com/videos/a-title-xhAb12', 'xhamster.desi/embed/xhAb12'],
  redtube: ['redtube.com/12', 'embed.redtube.com/?id=12'],
  spankbang: ['spankbang.com/ab1/video/title', 'spankbang.com/ab1/embed/'],
  onlyfans: ['onlyfans.com/12/a', 'onlyfans.com/12/b'],
};

test.each(SITES.map(({ key }) => key))('the forms of %s give one id, scoped by the site', (key) => {
  expect([...new Set(FORMS[key].map((form) => identify(`https://${form}`).videoId))]).toEqual([
    expect.stringMatching(`^${key}:.`),
  ]);
});

test.each([
  ['soundcloud.com/a/sets/one', 'soundcloud.com/a/sets/two'],
  ['soundcloud.com/a/song', 'soundcloud.com/b/song'],
  ['bsky.app/profile/a/post/3k', 'bsky.app/profile/b/post/3k'],
  ['rumble.com/v4ab-title.html', 'rumble.com/embed/v4ab/'],
  ['instagram.com/reels/audio/1', 'instagram.com/reels/audio/2'],
  ['clips.twitch.tv/embed?clip=A', 'clips.twitch.tv/embed?clip=B'],
  ['vimeo.com/showcase/1', 'vimeo.com/1'],
  ['x.com/a/status/17', 'x.com/a/status/17/video/2'],
  ['a.example/a%2Fb', 'a.example/a/b'],
  ['a.example/v?a=1&a=2', 'a.example/v?a=2&a=1'],
  ['a.example:8080/v', 'a.example:8081/v'],
  ['a.example/page#video-1', 'a.example/page#video-2'],
])('%s is not %s', (first, second) => {
  expect(isSame(first, second)).toBe(false);
});

test.each([
  ['https://youtu.be/aB3dE5gH7jK', 'youtube.com', false],
  ['https://www.youtube.com/@someone/live', 'youtube.com', true],
  ['https://twitch.tv/someone', 'twitch.tv', true],
  ['https://cdn.media.co.uk/a', 'media.co.uk', false],
  ['http://127.0.0.2:81/a', '127.0.0.2', false],
])('%s is on %s, live: %s', (link, site, live) => {
  expect(identify(link)).toMatchObject({ site, live });
});

test('normalizing is stable, ignores tracking, and keeps other parameters apart', () => {
  const property = fc.property(fc.webUrl({ withQueryParameters: true }), fc.nat(), (url, number) => {
    const joiner = url.includes('?') ? '&' : '?';
    expect(normalize(normalize(url))).toBe(normalize(url));
    expect(normalize(`${url}${joiner}utm_source=${number}`)).toBe(normalize(url));
    expect(normalize(`${url}${joiner}id=${number}`)).not.toBe(normalize(`${url}${joiner}id=${number + 1}`));
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});
