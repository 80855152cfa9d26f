import { expect } from 'vitest';
import { test } from '../support/sites/fixtures.js';
import { song } from '../support/sites/soundcloud.js';

const soundcloudAccount = (sites, name, owner = name) =>
  sites.account(name, 'soundcloud.com', { oauth_token: `token-of-${owner}` });

/** Whose cookie and whose token each request for a track carried, as in `ann/ann`. */
function senders(sites) {
  const ownerOf = (header) => /token-of-(\w+)/.exec(header)?.[1] ?? 'nobody';
  const requests = sites.requests.filter(({ path }) => path === '/resolve');
  return requests.map(({ headers }) => `${ownerOf(headers.cookie)}/${ownerOf(headers.authorization)}`);
}

const requestsTo = (sites, wanted) => sites.requests.filter(({ host }) => host === wanted).length;

test("an account's token stays with its cookies, and is kept for its next attempt", async ({ sites }) => {
  const [ann, bob] = [soundcloudAccount(sites, 'ann'), soundcloudAccount(sites, 'bob')];
  const { fetch } = sites.worker();
  for (const route of [ann, bob, {}, ann]) await fetch(song('one'), route);
  expect(senders(sites)).toEqual(['ann/ann', 'bob/bob', 'nobody/nobody', 'ann/ann']);
  expect(requestsTo(sites, 'api-auth.soundcloud.com')).toBe(2);
  // The client id, which is cached on disk, was fetched once for each of the three.
  expect(requestsTo(sites, 'a-v2.sndcdn.com')).toBe(3);
});

test('cookies that replace those of an account do not go out with its old token', async ({ sites }) => {
  const { fetch } = sites.worker();
  await fetch(song('one'), soundcloudAccount(sites, 'main', 'ann'));
  await fetch(song('two'), soundcloudAccount(sites, 'main', 'bob'));
  expect(senders(sites)).toEqual(['ann/ann', 'bob/bob']);
});
