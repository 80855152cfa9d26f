import { describe, expect } from 'vitest';
import { countsAgainstAccount, isPermanent } from '../../src/attempt/failure-classes.ts';
import { test } from '../support/sites/fixtures.js';
import { instagramPost } from '../support/sites/instagram.js';
import { reply } from '../support/sites/proxy.js';
import { redditPost } from '../support/sites/reddit.js';
import { song } from '../support/sites/soundcloud.js';
import { tiktokPost } from '../support/sites/tiktok.js';
import { tweet } from '../support/sites/x.js';
import { id, LOGIN, watch } from '../support/sites/youtube/youtube.js';

test.for([
  ['rate_limited', 429, 'YouTube', watch('a'), /./],
  ['rate_limited', 429, "YouTube's player API", watch('a'), /player$/],
  ['network', 503, "YouTube's player API", watch('a'), /player$/],
  ['network', 403, "YouTube's player API", watch('a'), /player$/],
  ['rate_limited', 429, "X's API", tweet('video'), /graphql/],
  ['network', 500, "Instagram's page", instagramPost('V'), /^\/p\//],
  ['rate_limited', 429, "SoundCloud's streams", song('one'), /^\/media/],
])('%s is the class of a %i from %s', async ([expected, status, , link, paths], { sites }) => {
  sites.override = ({ path }) => (paths.test(path) ? reply(status, '<html>Sorry</html>') : undefined);
  const outcome = await sites.worker().fetch(link);
  expect(outcome.failure, outcome.log).toMatchObject({
    class: expected,
    message: expect.stringContaining(`${status}`),
  });
});

test('the cause is found although YTDLP_ARGS turns warnings off', async ({ sites }) => {
  sites.override = ({ path }) => (path.endsWith('/player') ? reply(429) : undefined);
  const { failure } = await sites.worker({ YTDLP_ARGS: '--no-warnings' }).fetch(watch('a'));
  expect(failure.class).toBe('rate_limited');
});

test('a removed video is gone, although its web page answered 429', async ({ sites }) => {
  sites.youtube.videos[id('a')] = { refusal: ['ERROR', 'This video has been removed by the uploader'] };
  sites.override = ({ path }) => (path === '/watch' ? reply(429) : undefined);
  expect((await sites.worker().fetch(watch('a'))).failure.class).toBe('unavailable');
});

test.for([
  ['is offline', { live: 'soon', refusal: ['LIVE_STREAM_OFFLINE', 'Offline.'] }],
  ['gives no reason', { live: 'soon', refusal: ['LIVE_STREAM_OFFLINE'] }],
  ['has just ended', { live: 'over', refusal: ['LIVE_STREAM_OFFLINE', 'This live event has ended.'] }],
  ['has no recording yet', { live: 'over', formats: [] }],
])('a stream that %s waits', async ([, video], { sites }) => {
  sites.youtube.videos[id('a')] = video;
  const outcome = await sites.worker().fetch(watch('a'));
  expect(outcome.failure?.class, outcome.log).toBe('not_yet_live');
});

test.for([
  ['a blocked TikTok post', 'tiktok.com', tiktokPost('blocked')],
  ['a private TikTok post', 'tiktok.com', tiktokPost('private')],
  ['an adult post on X', 'x.com', tweet('needsLogin')],
  ['a deleted post on X', 'x.com', tweet('deleted')],
])('%s fails, and counts against no account', async ([, domain, link], { sites }) => {
  const account = sites.account('ann', domain, { sessionid: 'made-up' });
  const { failure } = await sites.worker().fetch(link, account);
  expect([isPermanent(failure), countsAgainstAccount(failure)]).toEqual([true, false]);
});

test('a video that lost its sound to a failed request says so', async ({ sites }) => {
  sites.override = ({ path }) => (/\.(?:mpd|m3u8)$/.test(path) ? reply(503) : undefined);
  const { warnings } = await sites.worker().fetch(redditPost('video'));
  expect(warnings).toEqual([expect.stringMatching(/no sound.*503/)]);
});

describe('cookies are stale', () => {
  const signOut = { 'set-cookie': 'LOGIN_INFO=; Domain=.youtube.com; Path=/; Max-Age=0' };

  test('when YouTube deletes its login cookie', async ({ sites }) => {
    const account = sites.account('ann', 'youtube.com', LOGIN);
    sites.override = ({ url, headers }) =>
      /LOGIN_INFO/.test(headers.cookie) ? reply(302, '', { location: url.href, ...signOut }) : undefined;
    expect((await sites.worker().fetch(watch('a'), account)).staleCookies).toBe(true);
  });

  test('when Instagram sends them to its login page', async ({ sites }) => {
    const account = sites.account('ann', 'instagram.com', { sessionid: 'made-up' });
    sites.override = ({ path }) => {
      if (path.startsWith('/api/v1/media/')) return reply(302, '', { location: '/accounts/login/' });
      return path === '/accounts/login/' ? reply(403) : undefined;
    };
    const outcome = await sites.worker().fetch(instagramPost('V'), account);
    expect(outcome, outcome.log).toMatchObject({ kind: 'files', staleCookies: true });
  });

  test('when X cannot authenticate them', async ({ sites }) => {
    const account = sites.account('ann', 'x.com', { auth_token: 'made-up' });
    sites.override = () => reply(401, { errors: [{ message: 'Could not authenticate you' }] });
    const outcome = await sites.worker().fetch(tweet('video'), account);
    expect(outcome).toMatchObject({ staleCookies: true, failure: { class: 'auth_required', blamesAccount: true } });
  });

  test.for([
    [401, true],
    [503, false],
  ])("when SoundCloud's check of its token answers %i: %s", async ([status, stale], { sites }) => {
    const account = sites.account('ann', 'soundcloud.com', { oauth_token: 'made-up' });
    sites.override = ({ host }) => (host === 'api-auth.soundcloud.com' ? reply(status) : undefined);
    expect(await sites.worker().fetch(song('one'), account)).toMatchObject({ kind: 'files', staleCookies: stale });
  });
});
