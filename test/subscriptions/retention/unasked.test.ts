import { rmSync, writeFileSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { deleteItemById, setItemPinned } from '../../../src/actions/library/items.ts';
import {
  applyRetention,
  isBeyondLimit,
  previewPrune,
  pruneSubscription,
} from '../../../src/actions/library/retention.ts';
import { listTrash, restoreItem } from '../../../src/actions/library/trash.ts';
import {
  checkSubscription,
  editSubscription,
  previewDeletions,
  removeSubscription,
} from '../../../src/actions/subscriptions.ts';
import { bareOutcome } from '../../../src/attempt/outcome.ts';
import { WriteRetrier } from '../../../src/database/write-retrier.ts';
import { sendDue } from '../../../src/library/announcements/sender.ts';
import { STORAGE_PROBLEM } from '../../../src/library/disk-state.ts';
import { hooksFor } from '../../../src/queue/dispatch/hooks.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { Retention } from '../../../src/subscriptions/retention/retention.ts';
import { DAY } from '../../../src/utils/time/spans.ts';
import { silent, test } from '../../support/fixtures.js';
import { pathsAskedBy } from '../../support/kills.js';
import { Library } from '../../support/library.js';

vi.mock('node:fs/promises', async (original) => (await import('../../support/kills.js')).watched(await original()));

const noticesOf = ({ core }, type) => core.notices.after(0).flatMap(({ event }) => (event.type === type ? event : []));

async function afterPass(library) {
  library.downloadAll();
  await applyRetention(library.core);
  return library.videos();
}

async function afterPublishing(library, id, name) {
  await library.publish(id, name);
  return afterPass(library);
}

test('what a limit deletes goes to the trash', async ({ box }) => {
  const library = new Library(box);
  await afterPublishing(library, await library.follow(['a'], { keep: 1 }), 'b');
  expect(await listTrash(library.core)).toMatchObject([{ title: 'a', reason: 'retention' }]);
});

test('a restored item displaces no other', async ({ box }) => {
  const library = new Library(box);
  const id = await library.follow(['b', 'a'], { keep: 2 });
  const { item } = await deleteItemById(library.core, library.itemOf('b').id);
  await afterPublishing(library, id, 'c');
  await restoreItem(library.core, item.id);
  expect(await afterPass(library)).toEqual(['a', 'b', 'c']);
});

test('a restored item is subject to its limit again once it is unpinned', async ({ box }) => {
  const library = new Library(box);
  await afterPublishing(library, await library.follow(['a'], { keep: 1 }), 'b');
  await restoreItem(library.core, 1);
  const whilePinned = await afterPass(library);
  const isWarnedOf = await isBeyondLimit(library.core, setItemPinned(library.core, 1, false));
  expect([whilePinned, isWarnedOf, await afterPass(library)]).toEqual([['a', 'b'], true, ['b']]);
});

test.for([
  ['a length', { minDuration: 300 }, { minDuration: null }],
  ['a word', { reject: ['short'] }, { reject: [] }],
  ['the words to match', { match: ['long'] }, { match: ['long', 'short'] }],
])('widening %s is previewed with what it displaces', async ([, narrow, wide], { box }) => {
  const library = new Library(box);
  library.facts = { short: { duration: 30 } };
  const id = await library.follow(['short', 'long2', 'long1'], { keep: 2, ...narrow });
  const preview = await previewDeletions(library.core, id, wide);
  await editSubscription(library.core, id, wide);
  expect([preview.count, await afterPass(library)]).toEqual([1, ['long2', 'short']]);
});

test('an edit that deletes nothing more needs no question, although a new video is on its way', async ({ box }) => {
  const library = new Library(box);
  const id = await library.follow(['a'], { keep: 1 });
  await library.publish(id, 'b');
  expect(await previewDeletions(library.core, id, { every: 600 })).toBeUndefined();
});

test('a limit is previewed in full while the disk is away', async ({ box }) => {
  const library = new Library(box);
  const id = await library.follow(['c', 'b', 'a']);
  rmSync(box.downloads, { recursive: true });
  library.core.state.set(STORAGE_PROBLEM, { kind: 'unmounted', message: 'the disk is not mounted' });
  expect(await previewDeletions(library.core, id, { keep: 1 })).toMatchObject({ count: 2 });
});

test("a preview counts what only this subscription was keeping of another's", async ({ box }) => {
  const library = new Library(box);
  const channel = await library.follow(['a'], { keep: 1 });
  const best = await library.follow(['z', 'a']);
  await afterPublishing(library, channel, 'b');
  expect(await previewDeletions(library.core, best, { keep: 1 })).toMatchObject({ count: 1 });
});

test('a backlog that would displace a kept item makes the limit wait for a prune, however long', async ({ box }) => {
  const library = new Library(box);
  const id = await library.follow(['a'], { keep: 1 });
  await library.publish(id, 'b');
  library.core.tasks.cancel([2], ['pending']);
  const { warnings } = await checkSubscription(library.core, library.lookUp, id, { backlog: true });
  library.downloadAll();
  await library.passDays(4);
  expect([warnings, library.videos()]).toEqual([[expect.stringContaining('displace 1 item')], ['a', 'b']]);
});

test('unsubscribing deletes nothing, now or later through the limit of another', async ({ box }) => {
  const library = new Library(box);
  const channel = await library.follow(['b', 'a'], { keep: 2 });
  const best = await library.follow(['b', 'a']);
  await afterPublishing(library, channel, 'c');
  await removeSubscription(library.core, best);
  expect(await afterPublishing(library, channel, 'd')).toEqual(['a', 'b', 'c', 'd']);
});

const YEAR_2015 = Date.parse('2015-01-01') / 1000;

test.for([
  ['its time', { facts: { old: { publishedAt: YEAR_2015 } } }, ['new1', 'new2']],
  ['its rough date', { facts: { old: { publishedBy: YEAR_2015 } } }, ['new1', 'new2']],
  ['nothing', {}, ['new1', 'new2', 'old']],
])('a relisted video displaces nothing when the listing gives %s', async ([, listing, fetched], { box }) => {
  const library = Object.assign(new Library(box), listing);
  library.uploadDates = { new1: '2025-05-01', new2: '2025-05-02', old: '2015-01-01' };
  const id = await library.follow(['new2', 'new1'], { keep: 2 });
  expect([await afterPublishing(library, id, 'old'), library.fetched.sort()]).toEqual([['new1', 'new2'], fetched]);
});

test('a date in the future holds no place against newer videos', async ({ box }) => {
  const library = new Library(box);
  library.facts = { a: { publishedAt: Date.parse('2099-01-01') / 1000 } };
  expect(await afterPublishing(library, await library.follow(['a'], { keep: 1 }), 'b')).toEqual(['b']);
});

test('a clock that was behind does not change the order of undated videos', async ({ box }) => {
  const library = new Library(box);
  const id = await library.follow([], { keep: 2 });
  for (const name of ['a', 'b']) await afterPublishing(library, id, name);
  library.core.time.now -= 10 * 3600;
  expect(await afterPublishing(library, id, 'c')).toEqual(['b', 'c']);
});

test('the parts of one broadcast stay and go together', async ({ box }) => {
  const library = new Library(box);
  const { core } = library;
  const id = await library.follow([], { keep: 1 });
  await library.publish(id, 'show');
  for (const [taskId, endedBy] of [[1, 'shutdown'], [2]]) {
    const files = [{ path: box.write(`downloads/part${taskId}.mp4`, 'x'), role: 'media', bytes: 1 }];
    const result = { kind: 'files', title: 'show', files, warnings: [], live: true, endedBy };
    applyOutcome(core, core.tasks.claim(taskId, 'test'), bareOutcome(result, core.config.WORKER_NAME));
  }
  expect([await afterPass(library), await afterPublishing(library, id, 'next')]).toEqual([
    ['part1', 'part2'],
    ['next'],
  ]);
});

/** Each leaves a beyond the limit of subscription 1, and b within it. */
const UNUSUAL = [
  [
    'a jump of the clock',
    async (library) => {
      await afterPass(library);
      library.core.time.now += 365 * DAY;
      await afterPublishing(library, 1, 'b');
    },
  ],
  [
    'a restore',
    async (library) => {
      await library.restore(library.backUp('backup.db'));
      await afterPublishing(library, 1, 'b');
    },
  ],
];

async function waiting(box, happen) {
  const library = new Library(box);
  await library.follow(['a'], { keep: 1 });
  await happen(library);
  return library;
}

test.for(UNUSUAL)('after %s deletion waits for three days', async ([, happen], { box }) => {
  const library = await waiting(box, happen);
  await library.passDays(2.9);
  const before = library.videos();
  await library.passDays(0.2);
  expect([before, library.videos()]).toEqual([['a', 'b'], ['b']]);
});

test.for(UNUSUAL)('after %s the admins are told once', async ([, happen], { box }) => {
  const library = await waiting(box, happen);
  await afterPublishing(library, 1, 'c');
  expect(noticesOf(library, 'retention-waits')).toMatchObject([{ limits: [{ subscriptionId: 1, count: 1 }] }]);
});

test.for(UNUSUAL)('after %s a prune deletes, and ends the wait', async ([, happen], { box }) => {
  const library = await waiting(box, happen);
  const counts = [await previewPrune(library.core, 1), await pruneSubscription(library.core, 1)];
  expect([counts, await afterPublishing(library, 1, 'c')]).toMatchObject([[{ count: 1 }, { count: 1 }], ['c']]);
});

test('an item stays while any subscription that asked for it waits', async ({ box }) => {
  const library = new Library(box);
  const ids = [await library.follow(['a'], { keep: 1 }), await library.follow(['a'], { keep: 1 })];
  library.core.subscriptions.limits.beginWait(ids[1], { cause: 'backlog', until: null });
  for (const id of ids) await afterPublishing(library, id, 'b');
  const before = library.videos();
  expect([before, await pruneSubscription(library.core, ids[1])]).toMatchObject([['a', 'b'], { count: 1 }]);
});

test.for([
  ['stays, since autodl cannot have made it', async () => {}, ['a', 'b']],
  ['is subject to the limit after a restore', (library) => library.restore(library.backUp('backup.db')), ['b']],
])('a file that a subscription found in its place %s', async ([, prepare, expected], { box }) => {
  const library = new Library(box);
  await prepare(library);
  const id = await library.follow([], { keep: 1 });
  await library.publish(id, 'a');
  const { core } = library;
  await hooksFor({ core, writes: new WriteRetrier(silent) }, '', core.tasks.get(1), {}).mayAdopt(library.pathOf('a'));
  expect(await afterPublishing(library, id, 'b')).toEqual(expected);
});

test('another jump does not end the wait', async ({ box }) => {
  const library = await waiting(box, UNUSUAL[0][1]);
  library.core.time.now += 4 * DAY;
  expect(await afterPass(library)).toEqual(['a', 'b']);
});

test('an edit that nobody was asked about does not end the wait', async ({ box }) => {
  const library = await waiting(box, UNUSUAL[1][1]);
  await editSubscription(library.core, 1, { keep: 1 });
  expect(await afterPass(library)).toEqual(['a', 'b']);
});

test('a restore keeps the pins, also of what was downloaded after the backup', async ({ box }) => {
  const library = new Library(box);
  const id = await library.follow(['a'], { keep: 1 });
  const backup = library.backUp('backup.db');
  setItemPinned(library.core, 1, true);
  await afterPublishing(library, id, 'b');
  setItemPinned(library.core, 2, true);
  await library.restore(backup);
  await afterPublishing(library, id, 'c');
  await library.passDays(4);
  expect([library.videos(), library.fetched]).toEqual([
    ['a', 'b', 'c'],
    ['a', 'b', 'c'],
  ]);
});

test('the admins are told once when a changed file keeps a limit from working', async ({ box }) => {
  const library = new Library(box);
  const id = await library.follow(['a'], { keep: 1 });
  writeFileSync(library.pathOf('a'), 'retagged');
  for (const name of ['b', 'c']) await afterPublishing(library, id, name);
  expect(noticesOf(library, 'retention-blocked')).toMatchObject([
    { reason: expect.stringContaining(`${library.pathOf('a')} has been changed`) },
  ]);
});

test('a file that AFTER_DOWNLOAD has retagged is still subject to the limit', async ({ box }) => {
  const library = new Library(box, { AFTER_DOWNLOAD: `sh -c 'echo tag >> "$0"'` });
  const id = await library.follow(['a'], { keep: 1 });
  await sendDue(library.core, 'program', new AbortController().signal);
  expect(await afterPublishing(library, id, 'b')).toEqual(['b']);
});

test('an expired item whose files the user has deleted is forgotten', async ({ box }) => {
  const library = new Library(box);
  const id = await library.follow(['a'], { keep: 1 });
  rmSync(`${box.downloads}/a`, { recursive: true });
  await afterPublishing(library, id, 'b');
  expect([library.itemOf('a'), await listTrash(library.core)]).toEqual([undefined, []]);
});

test.for([
  ['a pin', (library) => setItemPinned(library.core, 1, true)],
  ['a changed file', (library) => writeFileSync(library.pathOf('a'), 'retagged')],
  ['a missing file', (library) => rmSync(library.pathOf('b'))],
])('a pass leaves the disk alone while nothing changes, in spite of %s', async ([, disturb], { box }) => {
  const library = new Library(box);
  const id = await library.follow(['a'], { keep: 1 });
  await library.publish(id, 'b');
  library.downloadAll();
  disturb(library);
  const retention = new Retention(library.core);
  await retention.pass();
  library.core.time.now += 2 * 3600;
  const idle = await pathsAskedBy(() => retention.pass());
  await library.publish(id, 'c');
  library.downloadAll();
  expect([idle, await pathsAskedBy(() => retention.pass())]).toEqual([
    [],
    expect.arrayContaining([library.pathOf('c')]),
  ]);
});
