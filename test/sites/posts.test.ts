import { expect } from 'vitest';
import { isPermanent } from '../../src/attempt/failure-classes.ts';
import { test } from '../support/sites/fixtures.js';
import { instagramPost } from '../support/sites/instagram.js';
import { redditPost } from '../support/sites/reddit.js';
import { tiktokPost } from '../support/sites/tiktok.js';
import { tweet } from '../support/sites/x.js';

const requestsToInstagram = (sites) => sites.requests.filter(({ host }) => host === 'www.instagram.com').length;

test.for([
  ['X', tweet('photos')],
  ['X, by the address of one', `${tweet('photos')}/photo/2`],
  ['Instagram', instagramPost('P')],
  ['Instagram, as a carousel', instagramPost('PPP')],
  ['Reddit', redditPost('image')],
  ['Reddit, as a gallery', redditPost('photos')],
  ['TikTok', 'https://vm.tiktok.com/ZMphoto/'],
])('photos on %s fail once, and say so', async ([, link], { sites }) => {
  const { failure, log } = await sites.worker().fetch(link);
  expect(failure?.message, log).toBe('This post has only photos');
  expect(isPermanent(failure)).toBe(true);
});

test('a photo on Instagram says so to an account too', async ({ sites }) => {
  const account = sites.account('ann', 'instagram.com', { sessionid: 'made-up' });
  const { failure } = await sites.worker().fetch(instagramPost('P'), account);
  expect(failure).toEqual({ class: 'no_format', message: 'This post has only photos' });
});

test('a post of words is not said to have photos', async ({ sites }) => {
  const { failure } = await sites.worker().fetch(tweet('words'));
  expect(failure).toEqual({ class: 'no_format', message: 'No video could be found in this tweet' });
});

test.for([
  ['a photo and a video on X', tweet('photoAndVideo'), ['1 photo was left out.']],
  ['the photo beside a video on X', `${tweet('photoAndVideo')}/photo/1`, ['1 photo was left out.']],
  ['an animation on X by its photo address', `${tweet('animation')}/photo/1`, []],
  ['a video among photos on Instagram', instagramPost('PVP'), ['2 photos were left out.']],
  ['a TikTok slideshow', tiktokPost('slideshow'), ['This post has only photos, so only its sound was saved.']],
])('%s gives one file', async ([, link, warnings], { sites }) => {
  const outcome = await sites.worker().fetch(link);
  expect(outcome, outcome.log).toMatchObject({ kind: 'files', warnings });
});

test('the videos of a post on X are marked as one post, and its photos are counted', async ({ sites }) => {
  const outcome = await sites.worker().fetch(tweet('mixed'));
  expect(outcome).toMatchObject({ post: true, entries: [{}, {}], warnings: ['2 photos were left out.'] });
});

test.for([
  ['warm', {}],
  ['plain', { YTDLP_RUNNER: 'plain' }],
])('the videos of a carousel share one extraction in the %s runner', async ([, settings], { sites }) => {
  const { fetch } = sites.worker(settings);
  const { entries, warnings } = await fetch(instagramPost('PVPPV'));
  expect(warnings).toEqual(['3 photos were left out.']);
  const forListing = requestsToInstagram(sites);
  const videoIds = [];
  for (const { url, position } of entries) videoIds.push((await fetch(url, { position })).details.id);
  expect(videoIds).toEqual(['CPVPPVB', 'CPVPPVE']);
  expect(requestsToInstagram(sites)).toBe(forListing);
});

test("a second try, or another account, does not reuse a post's extraction", async ({ sites }) => {
  const ann = sites.account('ann', 'x.com', { auth_token: 'made-up' });
  const { fetch } = sites.worker();
  const extractions = () => sites.requests.filter(({ path }) => path.includes('graphql')).length;
  const [{ url, position }] = (await fetch(tweet('twoVideos'), ann)).entries;
  const counts = [];
  for (const route of [{}, ann, ann]) {
    await fetch(url, { position, ...route });
    counts.push(extractions());
  }
  expect(counts).toEqual([2, 2, 3]);
});
