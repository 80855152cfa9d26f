import { expect } from 'vitest';
import { bareOutcome, failed } from '../../../src/attempt/outcome.ts';
import { describeWithheld } from '../../../src/attempt/upgrade.ts';
import { Scheduler } from '../../../src/queue/dispatch/scheduler.ts';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { queueDueRetries } from '../../../src/queue/upgrades/retries.ts';
import { coreIn, test } from '../../support/fixtures.js';
import { finish } from '../../support/items.js';

const [OLD, NEW] = ['2026.01.01', '2026.02.02'];
const NOTHING_BETTER = { kind: 'skipped', reason: 'Nothing better', offersNothingBetter: true };

function withheldItem(box, settings, withheld = { quality: 1080, given: 360, ytdlp: OLD }) {
  const core = coreIn(box, settings);
  finish(core, 'https://videos.example/a', [box.write('downloads/a.mp4', 'x')], { details: { withheld } });
  return core;
}

/** Ends the try that is due, if there is one, and says whether there was. */
function tryOnce(core, ytdlp, result = NOTHING_BETTER) {
  queueDueRetries(core, ytdlp);
  const { task } = new Scheduler(core, 'test').claim();
  if (task) applyOutcome(core, task, bareOutcome(result));
  return !!task;
}

/** The hours of a fortnight in which it is tried. */
const hoursOfTries = (core, result) =>
  Array.from({ length: 14 * 24 }, (_, index) => index + 1).filter(() => {
    core.time.now += 3600;
    return tryOnce(core, OLD, result);
  });

test('a withheld quality is tried four times in a week, and then once after each update', ({ box }) => {
  const core = withheldItem(box);
  expect(hoursOfTries(core)).toEqual([2, 12, 48, 168]);
  expect([tryOnce(core, NEW), tryOnce(core, NEW), tryOnce(core, OLD)]).toEqual([true, false, false]);
});

test('an item with nothing withheld is never tried again', ({ box }) => {
  const core = withheldItem(box, {}, null);
  expect([hoursOfTries(core), tryOnce(core, NEW)]).toEqual([[], false]);
});

test("a file on a worker's own disk is promised no retry, and gets none", ({ box }) => {
  const core = coreIn(box);
  const withheld = { quality: 1080, given: 360, ytdlp: OLD };
  const [id] = enqueue(core, [{ url: 'https://videos.example/a' }], { mode: {}, priority: 0 }).queued;
  const files = [{ path: '/elsewhere/a.mp4', role: 'media', bytes: 1 }];
  const result = { kind: 'files', title: 'A', files, warnings: [describeWithheld(withheld)], details: { withheld } };
  applyOutcome(core, core.tasks.claim(id, 'test'), bareOutcome(result, 'far'));
  for (const { warnings } of [core.items.get(id), core.tasks.get(id)])
    expect(warnings).toEqual([expect.stringContaining('only 360p. This file cannot be upgraded')]);
  expect(tryOnce(core, NEW)).toBe(false);
});

test('a better file that could not be used is not fetched again', ({ box }) => {
  expect(hoursOfTries(withheldItem(box), { kind: 'skipped', reason: 'It is shorter' })).toEqual([2]);
});

test.for([
  ['finds nothing better', NOTHING_BETTER],
  ['fails', failed('unavailable', 'It is gone')],
])('a try that %s leaves no task and tells nobody', ([, result], { box }) => {
  const core = withheldItem(box, { WEBHOOK_URL: 'http://127.0.0.1:9' });
  const traces = () => [core.queries.counts(), core.db.all('SELECT id FROM announcements'), core.items.get(1)];
  const before = traces();
  expect(tryOnce(core, NEW, result)).toBe(true);
  expect(traces()).toEqual(before);
});

test('a try goes behind a list that is sent later', ({ box }) => {
  const core = withheldItem(box);
  queueDueRetries(core, NEW);
  core.time.now += 60;
  enqueue(core, [{ url: 'https://videos.example/b' }], { mode: {}, priority: 0 });
  const { tasks } = new Scheduler(core, 'test').claimMany(2);
  expect(tasks.map(({ upgradeOf }) => upgradeOf)).toEqual([null, 1]);
});
