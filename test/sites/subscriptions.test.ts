import { expect } from 'vitest';
import { checkSubscription, listSkipped, subscribe } from '../../src/actions/subscriptions.ts';
import { coreIn } from '../support/fixtures.js';
import { test } from '../support/sites/fixtures.js';
import { reply } from '../support/sites/proxy.js';
import { CHANNEL, id, ids } from '../support/sites/youtube/youtube.js';

test('a check of a YouTube channel reads one page of each tab, and finds what is new in each', async ({
  box,
  sites,
}) => {
  const { youtube } = sites;
  youtube.tabs = { videos: ids('v', 70), shorts: ids('s', 40), streams: ids('l', 2) };
  const [core, worker] = [coreIn(box), sites.worker()];
  const lookUp = (job, url, bounds) => worker.fetch(url, { job, ...bounds });
  await subscribe(core, lookUp, { url: CHANNEL, mode: {}, choices: { shorts: false } });
  youtube.tabs.videos.unshift(id('newvideo'));
  youtube.tabs.shorts.unshift(id('newshort'));
  const before = sites.requests.length;
  expect(await checkSubscription(core, lookUp, 1)).toMatchObject({ queued: 1, backlog: 72, skipped: 41 });
  expect((await listSkipped(core, 1))[0]).toMatchObject({
    url: expect.stringContaining(id('newshort')),
    reason: 'It is a short.',
  });
  const requests = sites.requests.slice(before);
  expect(requests.length).toBeLessThanOrEqual(12);
  expect(requests.filter(({ json }) => json.continuation)).toEqual([]);
});

test("a feed is fetched once, through the attempt's proxy and with its account", async ({ sites }) => {
  const atom = '<feed><entry><title>One</title><link rel="enclosure" href="/1.mp3"/></entry></feed>';
  sites.override = ({ host }) => (host === 'pods.example' ? reply(200, atom) : undefined);
  const account = sites.account('paid', 'pods.example', { session: 'member' });
  const { entries } = await sites.worker().fetch('https://pods.example/feed', { job: 'list', ...account });
  expect(entries).toMatchObject([{ url: 'https://pods.example/1.mp3' }]);
  expect(sites.requests).toMatchObject([{ headers: { cookie: 'session=member' } }]);
});
