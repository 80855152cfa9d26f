import { expect } from 'vitest';
import { removeSubscription } from '../../src/actions/subscriptions.ts';
import { STEP_ROWS } from '../../src/utils/async/steps.ts';
import { test } from '../support/fixtures.js';
import { CHANNEL, Following, videos } from './support/following.js';

const COUNT = STEP_ROWS + 5;
const UNCUT = { MAX_PLAYLIST_VIDEOS: '10000' };

const episodes = (signature) =>
  Array.from({ length: COUNT }, (_, index) => {
    const [url, title] = [`https://a.example/${index}.mp3?s=${signature}`, `Part ${index}`];
    return { url, title, position: { feedItem: { url, title, guid: `g${index}` } } };
  });

/** Calls `act` at the start of the first transaction after `condition` has come true, as another process might. */
function betweenSteps({ db }, condition, act) {
  const durably = db.durably.bind(db);
  db.durably = (work) => {
    if (condition()) {
      db.durably = durably;
      act();
    }
    return durably(work);
  };
}

test('a long backlog is queued in its order, as one batch', async ({ box }) => {
  const following = new Following(box, videos('v', COUNT), UNCUT);
  expect(await following.subscribe('backlog')).toMatchObject({ queued: COUNT, subscription: { reviewAt: null } });
  expect(following.pending()).toEqual(following.entries.map(({ title }) => title));
  expect([1, 2].map((id) => following.core.batches.get(id)?.pending)).toEqual([COUNT, undefined]);
});

test('two checks of a long feed at once store and queue each episode once', async ({ box }) => {
  const following = new Following(box, [], UNCUT);
  await following.subscribe();
  following.entries = episodes('a');
  const [first, second] = await Promise.all([following.check(), following.check()]);
  following.entries = episodes('b');
  await following.check();
  expect([first.queued + second.queued, following.pending().length]).toEqual([COUNT, COUNT]);
  expect(following.core.db.get('SELECT count(*) AS count FROM feed_items').count).toBe(COUNT);
});

test('a check that dies with its listing half stored hides nothing from the next', async ({ box }) => {
  const following = new Following(box, videos('old', 10), UNCUT);
  await following.subscribe('', CHANNEL);
  following.entries.unshift(...videos('new', COUNT));
  const isHalfStored = () => following.core.db.all('SELECT 1 FROM subscription_entries').length > 10;
  betweenSteps(following.core, isHalfStored, () => {
    throw new Error('Killed');
  });
  await expect(following.check()).rejects.toThrow('Killed');
  expect(await following.check()).toMatchObject({ queued: COUNT });
});

test('an edit between two steps of a review leaves no task that it does not ask for', async ({ box }) => {
  const following = new Following(box, videos('v', COUNT), UNCUT);
  let editing = Promise.resolve();
  betweenSteps(
    following.core,
    () => following.core.queries.lastId() > 0,
    () => {
      editing = following.edit('latest:2');
    },
  );
  await following.subscribe('backlog');
  await editing;
  expect(following.pending()).toEqual(['v0', 'v1']);
});

test('a subscription that is removed while its listing is stored queues nothing', async ({ box }) => {
  const following = new Following(box, videos('v', COUNT));
  const { core } = following;
  betweenSteps(
    core,
    () => !!core.db.get('SELECT 1 FROM subscription_entries'),
    () => removeSubscription(core, 1),
  );
  await expect(following.subscribe('backlog')).rejects.toThrow('There is no subscription 1.');
  expect(following.pending()).toEqual([]);
});
