import { describe, expect } from 'vitest';
import { bareOutcome } from '../../src/attempt/outcome.ts';
import { identify } from '../../src/links/identity.ts';
import { failure, Routed } from '../pools/support/routed.js';
import { test } from '../support/fixtures.js';
import { CHANNEL, Following, video } from './support/following.js';

/** `lists` has the titles that each account sees, and under `guest` those for everybody else. A test may change it. */
function follow(box, accounts, lists, settings) {
  const following = new Following(box, [], settings);
  const { core } = following;
  const pools = new Routed(core, { accounts });
  following.lookUp = async (_job, url, _bounds, choice = {}) => {
    const route = core.pools.route(pools.credentials, identify(url).site, choice, 0);
    if (!route) return bareOutcome({ kind: 'unrouted' });
    const seen = lists[route.account] ?? lists.guest ?? failure('auth_required');
    const result = Array.isArray(seen)
      ? { kind: 'entries', title: 'List', entries: seen.map((title) => video(title)), warnings: [] }
      : seen;
    return { ...bareOutcome(result), route };
  };
  return Object.assign(following, { pools });
}

describe('a list that differs for each account', () => {
  async function watchLater(box, guest) {
    const lists = { main: ['old'], spare: ['theirs'], guest };
    const following = follow(box, ['main'], lists);
    await following.subscribe();
    following.pools.use(['spare', 'main']);
    lists.main.push('new');
    return following;
  }

  test('stays with the account that first listed it', async ({ box }) => {
    const following = await watchLater(box);
    await following.check();
    expect(following.pending()).toEqual(['new']);
  });

  test.for([
    ['refused', undefined],
    ['empty', []],
    ['another', ['trending']],
  ])('waits while that account is banned and the list of a guest is %s', async ([, guest], { box }) => {
    const following = await watchLater(box, guest);
    following.pools.ban('main');
    await expect(following.check()).rejects.toThrow('waits for the account main');
    following.core.time.now += 3600;
    await following.check();
    expect(following.pending()).toEqual(['new']);
  });

  test('is not taken from another account when its own has been removed', async ({ box }) => {
    const following = await watchLater(box);
    following.pools.use(['spare']);
    await expect(following.check()).rejects.toThrow('account:NAME');
  });

  test('comes from the account that is chosen by hand', async ({ box }) => {
    const following = await watchLater(box);
    await following.edit('account:spare');
    await following.check();
    expect(following.pending()).toEqual(['theirs']);
  });

  test('gets a private video of its own through that account', async ({ box }) => {
    const following = await watchLater(box);
    following.core.random = () => 0;
    await following.check();
    await following.pools.run((route) => (route.account === 'main' ? undefined : failure('auth_required')));
    expect([following.pools.accountsUsed(), following.core.tasks.get(1).status]).toEqual([
      ['spare', 'main'],
      'completed',
    ]);
  });

  test('that 1.1.0 followed is recognised by its entries', async ({ box }) => {
    const following = await watchLater(box);
    following.core.db.run('UPDATE subscriptions SET listed_with = NULL');
    await following.check();
    expect(following.pending()).toEqual(['new']);
  });

  test('that 1.1.0 followed, and that no account shows any more, asks for the account', async ({ box }) => {
    const lists = { main: ['old'], spare: ['theirs'] };
    const following = follow(box, ['main', 'spare'], lists);
    await following.subscribe();
    following.core.db.run('UPDATE subscriptions SET listed_with = NULL');
    lists.main = ['all new'];
    await expect(following.check()).rejects.toThrow('account:NAME');
  });
});

describe('a list of 1.1.0 that only one account sees, with none of its stored entries', () => {
  async function onlySpareSees(box, list, accounts) {
    const lists = { main: ['old'] };
    const following = follow(box, ['main'], lists);
    await following.subscribe('', `https://www.youtube.com/playlist?list=${list}`);
    following.core.db.run('UPDATE subscriptions SET listed_with = NULL');
    following.pools.use(accounts);
    Object.assign(lists, { main: undefined, spare: ['theirs'] });
    return following;
  }
  const orders = [[['main', 'spare']], [['spare', 'main']]];

  test.for(orders)('is not taken from it if it is Watch Later, in the order %s', async ([accounts], { box }) => {
    const following = await onlySpareSees(box, 'WL', accounts);
    await expect(following.check()).rejects.toThrow('account:NAME');
  });

  test.for(orders)('is taken from it if it is a playlist, in the order %s', async ([accounts], { box }) => {
    const following = await onlySpareSees(box, 'PLprivate', accounts);
    await following.check();
    expect(following.pending()).toEqual(['theirs']);
  });
});

test('a channel belongs to no account, so it goes on with another though no guest is allowed', async ({ box }) => {
  const lists = { guest: ['old'] };
  const following = follow(box, ['main', 'spare'], lists, { GUEST_FALLBACK: 'false' });
  expect((await following.subscribe('', CHANNEL)).warnings).toEqual([]);
  following.pools.ban('main');
  lists.guest.push('new');
  await following.check();
  expect(following.pending()).toEqual(['new']);
});

test('subscribing finds the one account that can see a private list', async ({ box }) => {
  const following = follow(box, ['spare', 'main'], { main: ['a'] });
  expect(await following.subscribe()).toMatchObject({ backlog: 1 });
});

test('subscribing with several accounts says which one it took', async ({ box }) => {
  const following = follow(box, ['main', 'spare'], { guest: ['a'] });
  expect((await following.subscribe()).warnings).toEqual([expect.stringContaining('the account main')]);
});

test.for([
  ['is banned', (following) => following.pools.ban('main')],
  ['gets only errors', (_, lists) => Object.assign(lists, { main: failure('unknown') })],
])('a public list goes on when its account %s', async ([, spoil], { box }) => {
  const lists = { guest: ['old'] };
  const following = follow(box, ['main'], lists);
  await following.subscribe();
  spoil(following, lists);
  lists.guest.push('new');
  await following.check();
  expect(following.pending()).toEqual(['new']);
});
