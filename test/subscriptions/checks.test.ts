import { describe, expect } from 'vitest';
import { importSubscriptions } from '../../src/actions/subscription-lists.ts';
import { listSkipped } from '../../src/actions/subscriptions.ts';
import { bareOutcome } from '../../src/attempt/outcome.ts';
import { WriteRetrier } from '../../src/database/write-retrier.ts';
import { identify } from '../../src/links/identity.ts';
import { toLinkSet } from '../../src/links/list.ts';
import { DueChecks } from '../../src/subscriptions/due-checks.ts';
import { reviewEntries } from '../../src/subscriptions/entries/review.ts';
import { silent, test } from '../support/fixtures.js';
import { CHANNEL, DAY, Following, NOW, video, videos } from './support/following.js';

const dueChecks = ({ core, lookUp }) => new DueChecks({ core, lookUp, writes: new WriteRetrier(silent), log: silent });

async function runDue(following) {
  const checks = dueChecks(following);
  checks.start();
  await checks.finished();
}

describe('how much is listed', () => {
  test.for([
    [0, [25]],
    [20, [25]],
    [21, [25, 250]],
    [300, [25, 250, undefined]],
  ])('%i new entries in one tab of a channel are all found', async ([count, limits], { box }) => {
    const following = new Following(box, [...videos('v', 400), ...videos('s', 400, 'Shorts')]);
    await following.subscribe('', CHANNEL);
    following.entries.splice(400, 0, ...videos('new', count, 'Shorts'));
    following.limits = [];
    expect([(await following.check()).queued, following.limits]).toEqual([count, limits]);
  });

  test('an entry deep in a channel is found by the weekly listing', async ({ box }) => {
    const following = new Following(box, videos('v', 100));
    await following.subscribe('', CHANNEL);
    following.entries.splice(60, 0, video('made public'));
    expect(await following.check()).toMatchObject({ queued: 0, backlog: 100 });
    following.core.time.now += 7 * DAY;
    await following.check();
    expect(following.pending()).toEqual(['made public']);
  });

  test.for(['https://www.youtube.com/playlist?list=PLabc', `${CHANNEL}/playlists`, 'https://a.example/list'])(
    'an entry at the end of %s is found at once',
    async (url, { box }) => {
      const following = new Following(box, videos('v', 100));
      await following.subscribe('', url);
      following.entries.push(video('last'));
      await following.check();
      expect(following.pending()).toEqual(['last']);
    },
  );

  test('a collection with no entries is followed, and said to be empty', async ({ box }) => {
    expect((await new Following(box, []).subscribe()).warnings).toEqual(['It lists no media at the moment.']);
  });
});

describe('failed entries', () => {
  /** The numbers of the checks, twelve hours apart, that queue the entry again. */
  async function checksThatRetry(following, failureClass, checks) {
    const retried = [];
    for (let check = 1; check <= checks; check++) {
      following.fail(failureClass);
      following.core.time.now += DAY / 2;
      if ((await following.check()).queued > 0) retried.push(check);
    }
    return retried;
  }

  test("a members' video is retried less and less often, for thirty days", async ({ box }) => {
    const following = new Following(box, [video('early')]);
    await following.subscribe('backlog');
    const checks = await checksThatRetry(following, 'auth_required', 75);
    expect(checks).toEqual([1, 3, 7, 13, 19, 25, 31, 37, 43, 49, 55, 61]);
    expect(await listSkipped(following.core, 1)).toMatchObject([{ status: 'failed', willRetry: false }]);
    expect(box.query('SELECT id FROM batches')).toHaveLength(1);
  });

  test.for([
    ['corrupt', [1, 3]],
    ['unavailable', []],
    ['drm', []],
  ])('after %s the retries come at checks %j', async ([failureClass, checks], { box }) => {
    const following = new Following(box, [video('a')]);
    await following.subscribe('backlog');
    expect(await checksThatRetry(following, failureClass, 3)).toEqual(checks);
  });

  test('one that the listing shows as opened is queued at once, also after a clear', async ({ box }) => {
    const following = new Following(box, [video('early', { isRestricted: true })]);
    await following.subscribe('backlog');
    await checksThatRetry(following, 'auth_required', 8);
    following.core.tasks.removeFinished([1]);
    following.entries = [video('early')];
    expect(await following.check()).toMatchObject({ queued: 1 });
  });

  test('a retry that works is announced once', async ({ box }) => {
    const following = new Following(box, [video('early')]);
    await following.subscribe('backlog');
    await checksThatRetry(following, 'auth_required', 1);
    following.run();
    for (let round = 0; round < 2; round++) await reviewEntries(following.core, 1);
    expect(box.query('SELECT label, completed FROM batches WHERE id > 1')).toEqual([
      { label: 'New in Maker', completed: 1 },
    ]);
  });

  test('a cancelled entry stays cancelled', async ({ box }) => {
    const following = new Following(box, [video('a')]);
    await following.subscribe('backlog');
    following.core.tasks.removePending([1]);
    expect(await following.check()).toMatchObject({ queued: 0 });
  });
});

describe('due checks', () => {
  test('a listing that never ends delays no other site, and its own site only briefly', async ({ box }) => {
    const { core } = new Following(box, []);
    const urls = ['https://a.example/slow', 'https://a.example/other', 'https://b.example/feed'];
    importSubscriptions(core, toLinkSet(urls.map((url) => ({ url }))));
    core.time.now += 60;
    const asked = [];
    const lookUp = (_, url) => new Promise(() => asked.push(url));
    const checks = dueChecks({ core, lookUp });
    checks.start();
    expect(asked).toEqual([urls[0], urls[2]]);
    core.time.now += 1;
    checks.start();
    core.time.now += DAY;
    checks.start();
    expect(asked).toEqual([urls[0], urls[2], urls[1]]);
  });

  test('a check that was interrupted is due again, and is no failure', async ({ box }) => {
    const following = new Following(box, []);
    await following.subscribe();
    following.lookUp = async () => bareOutcome({ kind: 'interrupted' });
    following.core.time.now += DAY;
    await runDue(following);
    expect(following.core.subscriptions.get(1)).toMatchObject({ failures: 0, nextCheckAt: NOW + DAY });
  });

  test('after a clock that ran a year ahead, checks, whole listings and delays keep their own times', async ({
    box,
  }) => {
    const following = new Following(box, []);
    following.core.time.now = NOW + 365 * DAY;
    await following.subscribe('delay:10m', CHANNEL);
    following.entries = [video('new')];
    await following.check();
    following.core.time.now = NOW;
    following.limits = [];
    await runDue(following);
    await runDue(following);
    expect([following.limits, following.pending()]).toEqual([[undefined], []]);
    following.core.time.now += 600;
    await runDue(following);
    expect(following.pending()).toEqual(['new']);
  });

  test('what was published between an import and its first check is new', async ({ box }) => {
    const following = new Following(box, [
      video('after', { publishedAt: NOW + 5 }),
      video('before', { publishedAt: NOW - 5 }),
    ]);
    importSubscriptions(following.core, toLinkSet([{ url: 'https://a.example/feed' }]));
    following.core.time.now += 60;
    await runDue(following);
    expect(following.pending()).toEqual(['after']);
  });
});

test('what release 1.0.0 had seen stays seen, and what it had passed over stays the backlog', async ({ box }) => {
  const following = new Following(box, []);
  await following.subscribe();
  const episode = (title, guid) => ({
    ...video(title),
    position: { feedItem: { url: video(title).url, title, guid } },
  });
  const released = [
    ['youtube:aB3dE5gH7jK ', 1, { ...video('by id'), url: 'https://youtu.be/aB3dE5gH7jK' }],
    [`${identify(video('by address').url).hash} `, 1, video('by address')],
    [String.raw`\n \u00e9pisode-1`, 1, episode('by guid', 'épisode-1')],
    [`${identify(video('no guid').url).hash} `, 1, episode('no guid')],
    ['two', 0, episode('passed over', 'two')],
  ];
  for (const [key, queued] of released)
    following.core.db.run('INSERT INTO subscription_items VALUES (1, ?, ?)', key, queued);
  following.entries = [...released.map(([, , entry]) => entry), episode('new', 'three')];
  expect(await following.check()).toMatchObject({ queued: 1, backlog: 1 });
  await following.check({ backlog: true });
  expect(following.pending()).toEqual(['new', 'passed over']);
});
