import { describe, expect } from 'vitest';
import { cancel, resume, retry } from '../../../src/actions/queue/tasks.ts';
import { bareOutcome, failed } from '../../../src/attempt/outcome.ts';
import { attemptFor } from '../../../src/queue/dispatch/attempts.ts';
import { Scheduler } from '../../../src/queue/dispatch/scheduler.ts';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { describeHold } from '../../../src/queue/outcomes/describe-hold.ts';
import { admit } from '../../../src/queue/outcomes/duplicates.ts';
import { PRIORITY } from '../../../src/queue/tasks/task.ts';
import { coreIn, test } from '../../support/fixtures.js';
import { sized } from '../../support/sizes.js';

function open(box, settings) {
  const core = coreIn(box, { RETRY_SLEEP: '1', ...settings });
  const scheduler = new Scheduler(core, 'test');
  const file = { path: box.write('file.mp4', 'x'), role: 'media', bytes: 1 };
  return {
    core,
    add: (urls, order) =>
      enqueue(
        core,
        urls.map((url) => ({ url })),
        { mode: {}, priority: PRIORITY.list, ...order },
      ),
    claim: () => scheduler.claim(),
    /** Claims the next task, moving the clock on to it if need be. */
    next() {
      const { task, wakeAt } = scheduler.claim();
      if (task || wakeAt === Infinity) return task;
      core.time.now = wakeAt;
      return scheduler.claim().task;
    },
    fail: (task, failureClass, more) =>
      applyOutcome(
        core,
        task,
        bareOutcome({ kind: 'failed', failure: { ...failed(failureClass, 'why').failure, ...more } }),
      ),
    succeed: (task) =>
      applyOutcome(core, task, bareOutcome({ kind: 'files', title: 't', files: [file], warnings: [], live: false })),
  };
}

const many = (host, count) => Array.from({ length: count }, (_, index) => `https://${host}/${index}`);

describe('failure classes', () => {
  test.for([
    ...['network', 'corrupt', 'unknown', 'proxy'].map((name) => [name, 5]),
    ['postprocess', 2],
    ...['auth_required', 'unavailable', 'geo_blocked', 'drm', 'unsupported', 'no_format'].map((name) => [name, 1]),
  ])('%s fails after %i attempts, with doubling waits', ([failureClass, attempts], { box }) => {
    const { core, add, next, fail } = open(box);
    add(many('a.example', 1));
    for (let task = next(); task; task = next()) {
      const after = fail(task, failureClass);
      if (after.status === 'pending')
        expect((after.nextAttemptAt - core.time.now) / 2 ** after.attempts).toSatisfy(
          (jitter) => jitter >= 1 && jitter <= 1.25,
        );
    }
    expect(core.tasks.get(1)).toMatchObject({ status: 'failed', attempts, error: { class: failureClass } });
  });

  test.for(['rate_limited', 'bot_check'])(
    '%s holds that site, longer each time, and spends nothing',
    (failureClass, { box }) => {
      const { core, add, claim, next, fail, succeed } = open(box);
      add([...many('a.example', 2), ...many('b.example', 1)]);
      const [first, other, second] = [next(), next(), next()];
      fail(first, failureClass);
      fail(second, failureClass);
      expect(describeHold(core.sites.held(core.time.now)[0], core.time.now)).toMatch(/^a.example is held for 20s/);
      succeed(other);
      add(many('b.example', 2));
      expect([claim().task.site, claim().task]).toEqual(['b.example', undefined]);
      expect(fail(next(), failureClass)).toMatchObject({
        status: 'pending',
        attempts: 0,
        error: { class: failureClass },
      });
      expect(claim().wakeAt - core.time.now).toBe(40);
      expect([resume(core, 'www.a.example').count, claim().task.site]).toEqual([1, 'a.example']);
    },
  );

  test('a link that is always refused, with no other beside it, fails after 127 times the first hold', ({ box }) => {
    const { core, add, next, fail } = open(box);
    add(many('a.example', 1));
    const start = core.time.now;
    for (let task = next(); task; task = next()) fail(task, 'rate_limited');
    expect([core.tasks.get(1), core.time.now - start]).toMatchObject([{ status: 'failed', attempts: 5 }, 127 * 20]);
  });

  test('a site that refuses everybody for six hours gets few requests, and fails none of 30 tasks', ({ box }) => {
    const { core, add, next, fail, succeed } = open(box);
    add(many('a.example', 30));
    const end = core.time.now + 6 * 3600;
    let requests = 0;
    for (let task = next(); task; task = next()) {
      if (core.time.now >= end) succeed(task);
      else if (++requests) fail(task, 'rate_limited');
    }
    expect([core.queries.counts().completed, requests]).toEqual([30, 13]);
  });

  test('resuming a site also ends the wait of the link that it refused', ({ box }) => {
    const { core, add, claim, next, fail } = open(box);
    add(many('a.example', 1));
    fail(next(), 'rate_limited');
    resume(core, 'a.example');
    expect(claim().task.id).toBe(1);
  });

  test('a clock that jumps ahead does not end the wait for a stream', ({ box }) => {
    const { core, add, next, fail } = open(box);
    add(many('a.example', 1));
    fail(next(), 'not_yet_live');
    core.time.now += 30 * 86_400;
    expect(fail(next(), 'not_yet_live').status).toBe('pending');
  });

  test.for([
    ['not_yet_live', '5', 'completed'],
    ['unavailable', '5', 'completed'],
    ['unknown', '5', 'pending'],
    ['unknown', '1', 'completed'],
    ['network', '5', 'pending'],
    ['network', '1', 'failed'],
  ])('the rest of a recording that meets %s with %s attempts is %s', ([failureClass, attempts, status], { box }) => {
    const { core, add, next, fail } = open(box, { MAX_ATTEMPTS: attempts });
    add(many('a.example', 1));
    const files = [{ path: box.write('part.mp4', 'x'), role: 'media', bytes: 1 }];
    const part = { kind: 'files', title: 't', files, warnings: [], live: true, endedBy: 'fault' };
    applyOutcome(core, next(), bareOutcome(part));
    const rest = next();
    expect(attemptFor(core, rest).isRestOfRecording).toBe(true);
    expect(fail(rest, failureClass).status).toBe(status);
  });

  test('a premiere waits for its time, and one with no time for a stated limit', ({ box }) => {
    const { core, add, next, fail } = open(box, { MAX_LIVE_WAIT_DAYS: '1' });
    add(many('a.example', 1));
    expect(fail(next(), 'not_yet_live', { startsIn: 600 })).toMatchObject({
      attempts: 0,
      nextAttemptAt: core.time.now + 600,
    });
    const start = core.time.now + 600;
    for (let task = next(); task; task = next()) fail(task, 'not_yet_live');
    expect([core.tasks.get(1).status, Math.round((core.time.now - start) / 3600)]).toEqual(['failed', 24]);
  });

  test('a ten-minute outage fails no task of a long list, even with two attempts each', ({ box }) => {
    const count = sized(500, 5000);
    const { core, add, next, fail, succeed } = open(box, { MAX_RETRIES: '2' });
    add(many('a.example', count));
    const end = core.time.now + 600;
    let requests = 0;
    for (let task = next(); task; task = next()) {
      if (core.time.now >= end) succeed(task);
      else if (++requests) fail(task, 'network');
    }
    expect(core.queries.counts()).toMatchObject({ completed: count, failed: 0 });
    expect(requests).toBeLessThan(20);
  });

  test('links that are dead for good do fail, with or without living ones beside them', ({ box }) => {
    const { core, add, next, fail, succeed } = open(box);
    add([...many('dead.example', 10), ...many('mixed.example', 30)]);
    for (let task = next(); task; task = next())
      task.site === 'mixed.example' && task.id % 3 ? succeed(task) : fail(task, 'network');
    expect(core.queries.counts()).toMatchObject({ completed: 20, failed: 20, pending: 0 });
  });
});

describe('order', () => {
  test('a link sent alone goes first, and sites take turns', ({ box }) => {
    const { add, next } = open(box);
    add([...many('a.example', 100), ...many('b.example', 2)]);
    add(['https://a.example/99'], { priority: PRIORITY.alone });
    expect(Array.from({ length: 6 }, () => next().url.slice(8))).toEqual([
      'a.example/99',
      'a.example/0',
      'b.example/0',
      'a.example/1',
      'b.example/1',
      'a.example/2',
    ]);
  });

  test('SITE_LIMITS spaces starts and caps downloads, with aliases folded', ({ box }) => {
    const { core, add, next, succeed } = open(box, { SITE_LIMITS: 'youtu.be=2/5s' });
    add(many('www.youtube.com', 3));
    const start = core.time.now;
    const [first] = [next(), next()];
    expect([core.time.now - start, next()]).toEqual([5, undefined]);
    succeed(first);
    expect([next().id, core.time.now - start]).toEqual([3, 10]);
  });
});

describe('duplicates', () => {
  const VIDEO = 'https://youtu.be/aB3dE5gH7jK';

  test('pending, running and completed tasks count; a failed one is retried with the new link', ({ box }) => {
    const { core, add, next, fail, succeed } = open(box);
    const again = () => add(['https://www.youtube.com/shorts/aB3dE5gH7jK']);
    expect(add([VIDEO, VIDEO])).toMatchObject({ queued: [1], duplicates: [{ id: 1 }] });
    const task = next();
    expect(again().queued).toEqual([]);
    fail(task, 'unavailable');
    expect([again().queued, core.tasks.get(1)]).toMatchObject([
      [1],
      { status: 'pending', attempts: 0, url: expect.stringContaining('shorts') },
    ]);
    succeed(next());
    expect([
      again().queued,
      add([VIDEO], { mode: { quality: 1080 } }).queued,
      add([VIDEO, VIDEO], { force: true }).queued,
    ]).toEqual([[], [], [2]]);
  });

  test("a channel's live address is a duplicate only while it runs", ({ box }) => {
    const { add, next, succeed } = open(box);
    expect(add(['https://twitch.tv/someone', 'https://www.twitch.tv/someone']).queued).toEqual([1]);
    succeed(next());
    expect(add(['https://twitch.tv/someone']).queued).toEqual([2]);
  });

  test('a mirror waits for its duplicate, and downloads itself if that fails', ({ box }) => {
    const { core, add, claim, next, fail } = open(box);
    add(many('a.example', 2));
    const [first, second] = [next(), next()];
    expect([admit(core, first, 'site 1'), admit(core, second, 'site 1')]).toEqual([true, false]);
    applyOutcome(core, second, bareOutcome({ kind: 'duplicate', archiveId: 'site 1' }));
    expect(claim().task).toBeUndefined();
    fail(first, 'unavailable');
    expect(admit(core, claim().task, 'site 1')).toBe(true);
  });
});

test('an outcome of an earlier turn changes nothing', async ({ box }) => {
  const { core, add, next, fail } = open(box);
  add(many('a.example', 1));
  const stale = next();
  await cancel(core, { id: 1 });
  await retry(core, { id: 1 });
  next();
  expect(fail(stale, 'unavailable')).toMatchObject({ status: 'processing', error: null });
});

test('attempt logs are bounded', ({ box }) => {
  const { core, add } = open(box);
  add(many('a.example', 1));
  core.db.transaction(() => {
    for (let index = 0; index < 5100; index++) core.logs.add(1, 'heading', index === 5099 ? 'x'.repeat(99_999) : '');
  });
  expect(box.query('SELECT count(*) AS count, max(length(text)) AS longest FROM attempt_logs')).toEqual([
    { count: 5000, longest: 8008 },
  ]);
});
