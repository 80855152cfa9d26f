import { setImmediate } from 'node:timers/promises';
import { expect } from 'vitest';
import { findBatch, openBatch } from '../../../src/actions/queue/batches.ts';
import { submitLinks } from '../../../src/actions/queue/submit.ts';
import { retry } from '../../../src/actions/queue/tasks.ts';
import { bareOutcome, failed } from '../../../src/attempt/outcome.ts';
import { WriteRetrier } from '../../../src/database/write-retrier.ts';
import { toLinkSet } from '../../../src/links/list.ts';
import { Dispatcher } from '../../../src/queue/dispatch/dispatcher.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { STEP_ROWS } from '../../../src/utils/async/steps.ts';
import { aborted } from '../../../src/utils/time.ts';
import { taskJson } from '../../../src/views/json.ts';
import { coreIn, silent, test } from '../../support/fixtures.js';
import { hls } from '../../support/media.js';
import { liveStream } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';

/** A dispatcher whose attempts last until the test ends them. */
function open(box, { settings, forBatch } = {}) {
  const core = coreIn(box, settings);
  const batch = openBatch(core, { source: 'terminal' });
  const [started, released] = [new Map(), []];
  const executor = {
    capacity: () => core.config.MAX_CONCURRENT,
    run: ({ url }, { signal }) =>
      new Promise((resolve) => {
        started.set(url, (result) => resolve(bareOutcome(result)));
        aborted(signal).then(() => resolve(bareOutcome({ kind: 'interrupted' })));
      }),
    release: async (_, ended) => void released.push(ended),
    sweep: async () => {},
    onCapacity() {},
    close: async () => {},
  };
  const dispatcher = new Dispatcher({
    core,
    executor,
    owner: { name: 'here', isAlive: () => true },
    writes: new WriteRetrier(silent),
    log: silent,
    onPeriodicCheck() {},
    scope: forBatch ? { batch: batch.id } : 'all',
  });
  const add = (url, submission = { batch }) => submitLinks(core, toLinkSet([{ url }]), { mode: {}, ...submission });
  const end = async (url, result) => (await until(() => started.get(url)))(result);
  dispatcher.start();
  return { core, batch, dispatcher: box.own(dispatcher), started, released, add, end };
}

async function hasResolved(promise) {
  const afterSomePasses = async () => {
    for (let pass = 0; pass < 5; pass++) await setImmediate();
    return false;
  };
  return Promise.race([promise.then(() => true), afterSomePasses()]);
}

test('a lookup waits neither for a full queue, a busy site, a held site nor slow listings', async ({ box }) => {
  const { core, dispatcher, started, add } = open(box, {
    settings: { MAX_CONCURRENT: '1', SITE_LIMITS: 'busy.example=1' },
  });
  core.sites.update('held.example', (site) => ({ ...site, holdUntil: core.time.now + 600 }));
  add('https://busy.example/video');
  await until(() => started.size === 1);
  for (const name of ['busy', 'held', 'slow1', 'slow2', 'slow3', 'slow4', 'quick'])
    dispatcher.lookUp('list', `https://${name}.example/`);
  await until(() => started.size === 5);
  core.time.now += 2;
  core.changes.notifyLocal();
  await until(() => started.has('https://quick.example/'));
  expect(started.size).toBe(6);
});

test('a slow listing takes no slot from downloads', async ({ box }) => {
  const { dispatcher, started, add } = open(box, { settings: { MAX_CONCURRENT: '1' } });
  dispatcher.lookUp('list', 'https://a.example/channel');
  await until(() => started.size === 1);
  add('https://a.example/video');
  await until(() => started.has('https://a.example/video'));
});

test("a batch is not idle while another process has its site's slot, however long its other tasks wait", async ({
  box,
}) => {
  const { core, dispatcher, add, end } = open(box, { settings: { SITE_LIMITS: 'a.example=1' }, forBatch: true });
  core.sites.update('held.example', (site) => ({ ...site, holdUntil: core.time.now + 600 }));
  add('https://a.example/elsewhere', {});
  const elsewhere = core.tasks.claim(1, 'another process');
  add('https://a.example/mine');
  add('https://held.example/mine');
  const idle = dispatcher.whenIdleFor(60);
  expect(await hasResolved(idle)).toBe(false);
  applyOutcome(core, elsewhere, bareOutcome(failed('unavailable', 'gone')));
  core.changes.notifyLocal();
  await end('https://a.example/mine', failed('unavailable', 'gone'));
  await idle;
});

test('a batch is not idle while another process runs its task', async ({ box }) => {
  const { core, dispatcher, add } = open(box, { forBatch: true });
  add('https://a.example/mine');
  core.tasks.claim(1, 'another process');
  expect(await hasResolved(dispatcher.whenIdleFor(60))).toBe(false);
});

test('a task that was queued while the clock was a month ahead runs once it is put right', async ({ box }) => {
  const { core, started, add } = open(box);
  core.time.now += 30 * 86_400;
  add('https://a.example/video');
  core.time.now -= 30 * 86_400 + 10;
  await until(() => started.size === 1);
});

test.for([
  ['placing', false],
  ['corrupt', true],
])('when a task has failed with %s, whether its staging folder goes is %s', async ([failureClass, goes], { box }) => {
  const { core, released, add, end } = open(box, { settings: { MAX_RETRIES: '1' } });
  add('https://a.example/video');
  await end('https://a.example/video', failed(failureClass, 'why'));
  await until(() => released.length > 0);
  expect([core.tasks.get(1).status, released]).toEqual(['failed', [goes]]);
});

test('a task knows until its retry that a part could be kept, and its JSON error stays as it is', async ({ box }) => {
  const { core, add, end } = open(box, { settings: { MAX_RETRIES: '1' } });
  add('https://a.example/video');
  await end('https://a.example/video', {
    kind: 'failed',
    failure: { class: 'corrupt', message: 'cut', canKeepPartial: true },
  });
  await until(() => core.tasks.get(1).canKeepPartial);
  expect(Object.keys(taskJson(core.tasks.get(1)).error)).toEqual(['class', 'message']);
  await retry(core, { id: 1 });
  expect(core.tasks.get(1).canKeepPartial).toBe(false);
});

test('a listing of several chunks is queued whole, with one note', async ({ box }) => {
  const count = STEP_ROWS + 5;
  const { core, batch, add, end } = open(box, { settings: { MAX_PLAYLIST_VIDEOS: String(count) } });
  const entries = Array.from({ length: count + 1 }, (_, index) => ({
    url: `https://a.example/${index}`,
    position: {},
  }));
  add('https://a.example/channel');
  await end('https://a.example/channel', { kind: 'entries', title: 'Channel', entries, warnings: [] });
  await until(() => core.tasks.get(1).kind === 'collection');
  const { pending, processing, receipt } = findBatch(core, batch.id);
  expect([pending + processing, receipt.notes]).toEqual([
    count,
    [expect.stringMatching(`^Channel: ${count} queued. Cut`)],
  ]);
});

test('a second recording waits for the first rather than take the last slot, which a video gets', async ({ box }) => {
  const streams = ['one', 'two'].map((name) => liveStream(box.origin, name, hls(90)));
  box.start(['get', ...streams, box.origin.video('a')], { MAX_CONCURRENT: '2' });
  await box.reaches('completed', 1);
  const waiting = await until(
    () => box.query(`SELECT id FROM tasks WHERE status = 'pending' AND waits_for IS NOT NULL`)[0],
  );
  expect((await box.cli(['log', String(waiting.id)])).stdout).toContain('waits for another recording to end');
  await box.cli(['cancel', String(3 - waiting.id)]);
  await until(() => box.query('SELECT id FROM tasks WHERE is_recording')[0]?.id === waiting.id);
});
