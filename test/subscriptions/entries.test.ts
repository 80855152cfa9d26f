import { afterAll, describe, expect } from 'vitest';
import { clearFinished } from '../../src/actions/queue/clear.ts';
import { retry } from '../../src/actions/queue/tasks.ts';
import { listSkipped } from '../../src/actions/subscriptions.ts';
import { closeSharedYtdlp, test, workerIn } from '../support/fixtures.js';
import { CHANNEL, downloaded, Following, video } from './support/following.js';

afterAll(closeSharedYtdlp);

const entry = (path, id, title = id) => ({
  ...video(title),
  url: `https://a.example/${path}`,
  siteId: id && `site ${id}`,
});

const SIGNED = {
  'the query': (id, signature) => entry(`watch/${id}?sig=${signature}`, id),
  'the path': (id, signature) => entry(`${signature}/${id}`, id),
  'the query, beside the id': (id, signature) => entry(`watch?v=${id}&sig=${signature}`, id, 'Daily news'),
  'an address without the id': (id, signature) => entry(`watch/slug-of-${id}?sig=${signature}`, id),
};

/** Follows the first listing with its backlog, and returns the addresses that each later listing queues. */
async function queuedBy(box, first, ...later) {
  const following = new Following(box, first);
  await following.subscribe('backlog');
  following.run();
  const queued = [];
  for (const entries of later) {
    following.entries = entries;
    await following.check();
    queued.push(following.pendingTasks().map(({ url }) => url));
    following.run();
  }
  return queued;
}

describe.for(Object.entries(SIGNED))('with a signature in %s', ([, signed]) => {
  const listing = (ids, signature) => ids.map((id) => signed(id, signature));

  test.for([
    ['with', (one) => one],
    ['without', (one) => ({ ...one, siteId: undefined })],
  ])('only the new entry is queued, when the others were stored %s ids', async ([, stored], { box }) => {
    const later = [listing(['c', 'b'], 2), listing(['c', 'b', 'a'], 3)];
    expect(await queuedBy(box, listing(['b', 'a'], 1).map(stored), ...later)).toEqual([[signed('c', 2).url], []]);
  });
});

describe('ids', () => {
  test.for([
    ['change while the address stays', [entry('a', '1')], [entry('new', '9'), entry('a', '2')]],
    ['are places on the page', [entry('a', '1')], [entry('new', '1'), entry('a', '2')]],
    ['are shared', [entry('v?p=1', 'x', 'One')], [entry('new', 'x', 'Two'), entry('v?p=1&sig=2', 'x', 'One')]],
    ['were shared', [entry('a', 'x', 'One'), entry('b', 'x', 'Two')], [entry('new', 'x', 'Three')]],
    ['outlast the title', [entry('a?sig=1', 'a')], [entry('new', 'b'), entry('b?sig=2', 'a', 'Renamed')]],
  ])('that %s neither repeat an entry nor hide one', async ([, first, second], { box }) => {
    expect(await queuedBy(box, first, second)).toEqual([['https://a.example/new']]);
  });

  test('hide no new entry behind one with the same page and title that was stored without an id', async ({ box }) => {
    const news = (day, id) => entry(`play?day=${day}`, id, 'Daily news');
    const queued = await queuedBy(box, [news(2), news(1)], [news(3, 'c'), news(2, 'b')], [news(4, 'd')]);
    expect(queued).toEqual([[news(3).url], [news(4).url]]);
  });

  test('let a check of a channel stop early', async ({ box }) => {
    const listing = (signature) => Array.from({ length: 40 }, (_, id) => SIGNED['the query'](`v${id}`, signature));
    const following = new Following(box, listing(1));
    await following.subscribe('', CHANNEL);
    Object.assign(following, { entries: listing(2), limits: [] });
    await following.check();
    expect(following.limits).toEqual([25]);
  });

  test('give a failed task the present address', async ({ box }) => {
    const following = new Following(box, [entry('a?sig=1', 'a')]);
    await following.subscribe('backlog');
    following.fail('network');
    following.entries = [entry('a?sig=2', 'a')];
    await following.check();
    expect(box.tasks()).toMatchObject([{ status: 'pending', url: 'https://a.example/a?sig=2' }]);
  });

  test("are read from a site's listing, and not from the generic extractor's", async ({ box }) => {
    const { fetch } = workerIn(box);
    const idsOf = async (url) => (await fetch(url, { job: 'list' })).entries.map(({ siteId }) => siteId);
    const entries = ['a', 'b'].map((id) => ({ _type: 'url', id, url: box.origin.url(`/${id}.mp4`) }));
    expect(await idsOf(box.origin.video('list', { _type: 'playlist', entries }))).toEqual(['loopback a', 'loopback b']);
    const generic = box.origin.video('page', { _type: 'playlist', extractor_key: 'Generic', entries });
    expect(await idsOf(generic)).toEqual([undefined, undefined]);
  });
});

describe('a failed video inside an entry of several', () => {
  const post = (...titles) => ({
    kind: 'entries',
    title: 'Post',
    entries: titles.map((title) => video(title)),
    warnings: [],
  });
  const failure = (kind) => ({ kind: 'failed', failure: { class: kind, message: 'No', permanent: true } });

  /** The files of `downloaded` do not exist, as if they had been deleted. */
  async function withFailedVideo(box, words = 'backlog', kind = 'network') {
    const following = new Following(box, [video('post')]);
    await following.subscribe(words);
    following.run(() => post('one', 'two'));
    following.run((task) => (task.title === 'two' ? failure(kind) : downloaded(task)));
    return following;
  }

  async function afterCheck(following) {
    following.core.time.now += 3600;
    await following.check();
    return following.pending();
  }

  test('is listed as failed', async ({ box }) => {
    const { core } = await withFailedVideo(box);
    expect(await listSkipped(core, 1)).toMatchObject([{ title: 'two', status: 'failed', willRetry: true }]);
  });

  test.for(['backlog', 'latest:1', 'backlog keep:1'])('is retried alone and once, with %s', async (words, { box }) => {
    const following = await withFailedVideo(box, words);
    expect(await afterCheck(following)).toEqual(['two']);
    following.run();
    expect([await afterCheck(following), await following.skipped()]).toEqual([[], {}]);
  });

  test('is retried after a clear, and stays tied to its entry', async ({ box }) => {
    const following = await withFailedVideo(box);
    await clearFinished(following.core);
    await afterCheck(following);
    following.run();
    expect(box.query('SELECT item_id, entry_task_id FROM item_requests')).toEqual([
      { item_id: 2, entry_task_id: 1 },
      { item_id: 4, entry_task_id: 1 },
    ]);
  });

  test('is retried when it lies in a collection inside the entry', async ({ box }) => {
    const following = await withFailedVideo(box);
    await afterCheck(following);
    following.run(() => post('three', 'four'));
    following.run((task) => (task.title === 'four' ? failure('network') : downloaded(task)));
    expect(await afterCheck(following)).toEqual(['four']);
  });

  test('is not retried when it is gone', async ({ box }) => {
    expect(await afterCheck(await withFailedVideo(box, 'backlog', 'unavailable'))).toEqual([]);
  });

  test('is not retried after a retry by hand has worked', async ({ box }) => {
    const following = await withFailedVideo(box);
    await retry(following.core, { status: 'failed' });
    following.run();
    expect(await afterCheck(following)).toEqual([]);
  });

  test.for([
    ['its entry has left the collection', []],
    ['`keep` would delete it at once', [video('newer'), video('post')]],
  ])('is not retried when %s', async ([, entries], { box }) => {
    const following = await withFailedVideo(box, 'backlog keep:1');
    following.entries = entries;
    expect(await afterCheck(following)).not.toContain('two');
  });
});
