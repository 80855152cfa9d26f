import { afterAll, describe, expect } from 'vitest';
import { submitLinks } from '../../src/actions/queue/submit.ts';
import { checkSubscription, removeSubscription, subscribe } from '../../src/actions/subscriptions.ts';
import { bareOutcome } from '../../src/attempt/outcome.ts';
import { readFeed } from '../../src/download/feeds/feed-result.ts';
import { toLinkSet } from '../../src/links/list.ts';
import { deleteRemovedRows } from '../../src/subscriptions/removal.ts';
import { closeSharedYtdlp, coreIn, test, workerIn } from '../support/fixtures.js';
import { DAY, downloaded, Following } from './support/following.js';

afterAll(closeSharedYtdlp);

const FEED = 'https://a.example/feed';

function rss(count, addressOf = (number) => `https://a.example/${number}.mp3`) {
  const item = (_, number) =>
    `<item><title>Part ${number}</title><guid>g${number}</guid><enclosure url="${addressOf(number)}"/></item>`;
  return `<rss><channel><title>Show</title>${Array.from({ length: count }, item).join('')}</channel></rss>`;
}

/** A subscription whose feed is `feedOf(how often it has been fetched)`. */
function followingFeed(box, feedOf) {
  const following = new Following(box, []);
  let fetches = 0;
  following.lookUp = async (job, url) =>
    bareOutcome(await readFeed(Buffer.from(feedOf(++fetches)), { url, contentType: '' }, { url, job }));
  return following;
}

describe('a server that answers conditional requests', () => {
  async function follow(box, headersOf, path = '/feed') {
    const site = { count: 2, statuses: [] };
    box.origin.route('/feed', ({ headers }, response) => {
      const stated = headersOf(site.count);
      const asked = { etag: headers['if-none-match'], 'last-modified': headers['if-modified-since'] };
      const status = Object.entries(stated).every(([name, value]) => asked[name] === value) ? 304 : 200;
      site.statuses.push(status);
      response.writeHead(status, stated).end(status === 200 ? rss(site.count) : undefined);
    });
    const [core, worker] = [coreIn(box), workerIn(box)];
    const lookUp = (job, url, bounds) => worker.fetch(url, { job, ...bounds });
    await subscribe(core, lookUp, { url: box.origin.url(path), mode: {} });
    return { core, site, check: () => checkSubscription(core, lookUp, 1) };
  }
  const byEtag = (count) => ({ etag: `W/"a;b,c=${count}"` });
  const byDate = (count) => ({ 'last-modified': new Date(count * 1e9).toUTCString() });

  test.for([
    ['ETag', byEtag],
    ['Last-Modified', byDate],
  ])('sends the feed again only when its %s has changed', async ([, headersOf], { box }) => {
    const { site, check } = await follow(box, headersOf);
    expect(await check()).toMatchObject({ queued: 0, backlog: 2, warnings: [], subscription: { title: 'Show' } });
    site.count++;
    expect(await check()).toMatchObject({ queued: 1 });
    expect(site.statuses).toEqual([200, 304, 200]);
  });

  test('is asked about the feed, and not about an unchanged page that leads to it', async ({ box }) => {
    box.origin.route('/moved', ({ headers }, response) => {
      if (headers['if-modified-since']) return void response.writeHead(304).end();
      const page = `<html><head><meta http-equiv="refresh" content="0;url=${box.origin.url('/feed')}"></head></html>`;
      response.writeHead(200, { 'content-type': 'text/html' }).end(page);
    });
    const { site, check } = await follow(box, byDate, '/moved');
    await check();
    site.count++;
    expect(await check()).toMatchObject({ queued: 1 });
    expect(site.statuses).toEqual([200, 304, 200]);
  });

  test('is asked for the whole feed once a week', async ({ box }) => {
    const { core, site, check } = await follow(box, byEtag);
    for (const days of [4, 4]) {
      core.time.now += days * DAY;
      await check();
    }
    expect(site.statuses).toEqual([200, 304, 200]);
  });
});

describe.each([
  ['query', (fetch) => (number) => `https://a.example/${number}.mp3?s=${fetch}`],
  ['path', (fetch) => (number) => `https://a.example/179000000${fetch}/9f86d081884c${fetch}/show/${number}.mp3`],
])('a feed that is signed anew in its %s', (_, signed) => {
  test('is not rewritten', async ({ box }) => {
    const following = followingFeed(box, (fetch) => rss(3, signed(fetch)));
    const stored = () =>
      ['feed_items', 'subscription_entries'].map((table) => following.core.db.all(`SELECT * FROM ${table}`));
    await following.subscribe('', FEED);
    const before = stored();
    await following.check();
    expect(stored()).toEqual(before);
  });

  test('has its backlog queued with the newest addresses', async ({ box }) => {
    const following = followingFeed(box, (fetch) => rss(2, signed(fetch)));
    await following.subscribe('', FEED);
    await following.check({ backlog: true });
    expect(following.pendingTasks().map(({ url }) => url)).toEqual([0, 1].map(signed(2)));
  });

  test('has its signatures stored once a day, for the entries that an edit queues', async ({ box }) => {
    const following = followingFeed(box, (fetch) => rss(2, signed(fetch)));
    await following.subscribe('', FEED);
    following.core.time.now += DAY;
    await following.check();
    await following.edit('backlog');
    expect(following.pendingTasks().map(({ url }) => url)).toEqual([0, 1].map(signed(2)));
  });
});

test.for(['https://b.example/old/0.mp3', 'https://a.example/new/0.mp3', 'https://a.example/old/right.mp3'])(
  'the address of an item that has moved to %s is stored',
  async (moved, { box }) => {
    const following = followingFeed(box, (fetch) => rss(1, () => (fetch > 1 ? moved : 'https://a.example/old/0.mp3')));
    await following.subscribe('', FEED);
    await following.check();
    await following.edit('backlog');
    expect(following.pendingTasks()).toMatchObject([{ url: moved }]);
  },
);

test('an item without a guid that moves, and then gets another title, is not new', async ({ box }) => {
  const item = (title, folder) =>
    `<item><title>${title}</title><pubDate>Mon, 01 Jan 2024 00:00:00 GMT</pubDate><enclosure url="https://a.example/${folder}/1.mp3"/></item>`;
  const versions = [item('One', 'old'), item('One', 'new'), item('One (fixed)', 'new')];
  const following = followingFeed(box, (fetch) => `<rss><channel>${versions[fetch - 1]}</channel></rss>`);
  await following.subscribe('', FEED);
  await following.check();
  expect(await following.check()).toMatchObject({ queued: 0, backlog: 1 });
});

describe('removing a subscription', () => {
  const countRows = ({ db }) => {
    const tables = db.all(`SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'item*'`);
    const others = tables.filter(({ name }) => !['tasks', 'sqlite_sequence'].includes(name));
    return Object.fromEntries(others.map(({ name }) => [name, db.get(`SELECT count(*) AS n FROM ${name}`).n]));
  };

  test('leaves no row but those of its items and tasks', async ({ box }) => {
    const following = followingFeed(box, () => rss(1200));
    const { core } = following;
    core.state.set('retention due', true);
    const before = countRows(core);
    await following.subscribe('latest:2', FEED);
    following.run();
    core.state.set('unconfirmed edit 1', ['keep:1']);
    core.notices.addOnce('retention 1', { type: 'retention-blocked', subscriptionId: 1, title: 'Show', reason: 'No' });
    core.db.run('INSERT INTO sent_messages (chat_id, message_id, batch_id) VALUES (1, 1, 1)');
    await removeSubscription(core, 1);
    expect(countRows(core)).toEqual({ ...before, feed_items: 2 });
  });

  test.for([
    ['a signed feed is not fetched again', (fetch) => rss(1, () => `https://a.example/0.mp3?s=${fetch}`), 0],
    [
      'a new episode at a reused address is fetched',
      (fetch) => rss(1).replace('Part 0', `Part ${fetch}`).replace('g0', `g${fetch}`),
      1,
    ],
  ])('and subscribing again: %s', async ([, feedOf, queued], { box }) => {
    const following = followingFeed(box, feedOf);
    await following.subscribe('backlog', FEED);
    const files = [{ path: box.write('0.mp3', 'x'), role: 'media', bytes: 1 }];
    following.run((task) => ({ ...downloaded(task), files }));
    await removeSubscription(following.core, 1);
    expect(await following.subscribe('backlog', FEED)).toMatchObject({ queued });
  });

  test('ends when more feed items stay than one step looks at', async ({ box }) => {
    const following = followingFeed(box, () => rss(1200));
    const links = Array.from({ length: 1100 }, (_, number) => ({ url: `https://a.example/${number + 100}.mp3` }));
    await following.subscribe('', FEED);
    submitLinks(following.core, toLinkSet(links), { mode: {} });
    await removeSubscription(following.core, 1);
    expect(countRows(following.core)).toMatchObject({ subscriptions: 0, feed_items: 1100 });
  });

  test('is finished later if it was cut short, and frees its link at once', async ({ box }) => {
    const following = followingFeed(box, () => rss(3));
    const { core } = following;
    await following.subscribe('', FEED);
    core.subscriptions.markRemoved(1);
    await following.subscribe('', FEED);
    expect(deleteRemovedRows(core)).toBe(true);
    expect(countRows(core)).toMatchObject({ subscriptions: 1, subscription_entries: 3, feed_items: 3 });
  });

  test('keeps the items of a feed that was also sent as a link', async ({ box }) => {
    const following = followingFeed(box, () => rss(3));
    await following.subscribe('', FEED);
    submitLinks(following.core, toLinkSet([{ url: FEED }]), { mode: {} });
    await removeSubscription(following.core, 1);
    expect(countRows(following.core)).toMatchObject({ subscription_entries: 0, feed_items: 3 });
  });
});
