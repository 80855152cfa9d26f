import { describe, expect } from 'vitest';
import { overview, withWait } from '../../src/actions/queue/status.ts';
import { modeFromWords } from '../../src/links/mode.ts';
import { Scheduler } from '../../src/queue/dispatch/scheduler.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { PRIORITY } from '../../src/queue/tasks/task.ts';
import { openCore } from '../../src/service/open-core.ts';
import { watchCredentials } from '../../src/service/upkeep.ts';
import { statusJson } from '../../src/views/json.ts';
import { describeTask } from '../../src/views/queue/tasks.ts';
import { configIn, coreIn, test } from '../support/fixtures.js';
import { Routed, SITE } from './support/routed.js';

const HOUR = 3600;
const open = (box, members) => new Routed(coreIn(box, { SITE_LIMITS: `${SITE}=3/1s/10/h` }), members);

test.for([
  [undefined, { concurrent: 3, gap: 5, perHour: 280 }],
  ['youtube.com=3/5s', { concurrent: 3, gap: 5 }],
  ['youtube.com=2/100/h', { concurrent: 2, gap: 0, perHour: 100 }],
  ['youtube.com=2 / 1m / 30 / h', { concurrent: 2, gap: 60, perHour: 30 }],
])('SITE_LIMITS=%s is read as %o', ([SITE_LIMITS, limit], { box }) => {
  expect(configIn(box, { SITE_LIMITS }).SITE_LIMITS.get('youtube.com')).toEqual(limit);
});

test('a backlog starts in bursts, and takes four fifths of the budget in any hour', async ({ box }) => {
  const queue = open(box);
  queue.add(20);
  await queue.run(undefined, 5 * HOUR);
  const burst = (from, count) => Array.from({ length: count }, (_, index) => from + index);
  expect(queue.starts.map(({ at }) => at - queue.starts[0].at)).toEqual([
    ...burst(0, 8),
    ...burst(HOUR, 8),
    ...burst(2 * HOUR, 4),
  ]);
});

test('links sent alone get what a backlog leaves, and no more', async ({ box }) => {
  const queue = open(box);
  queue.add(20);
  await queue.run();
  const alone = queue.add(3, { priority: PRIORITY.alone });
  await queue.run();
  expect(alone.map((id) => queue.core.tasks.get(id).status)).toEqual(['completed', 'completed', 'pending']);
});

test.for([
  ['account', { accounts: ['ann', 'bob'] }],
  ['proxy', { proxies: ['ann', 'bob'] }],
])('each %s has a budget of its own', async ([kind, members], { box }) => {
  const queue = open(box, members);
  queue.add(30);
  await queue.run();
  expect(queue.starts.map((start) => start[kind]).sort()).toEqual([...Array(8).fill('ann'), ...Array(8).fill('bob')]);
});

test('tasks of a chosen account wait for its budget, though another has some', async ({ box }) => {
  const queue = open(box, { accounts: ['ann', 'bob'] });
  queue.add(10, { words: 'account:ann' });
  await queue.run();
  expect(queue.accountsUsed()).toEqual(Array(8).fill('ann'));
  await queue.run(undefined, HOUR);
  expect(queue.accountsUsed()).toEqual(Array(10).fill('ann'));
});

describe('a task that waits for the budget of its chosen account', () => {
  async function waiting(box) {
    const queue = open(box, { accounts: ['ann', 'bob'] });
    watchCredentials(queue.core, [queue.credentials]);
    const last = queue.add(9, { words: 'account:ann' }).at(-1);
    await queue.run();
    return { queue, core: queue.core, task: () => queue.core.tasks.get(last) };
  }

  test('is shown in the status, and `get` waits for it', async ({ box }) => {
    const { queue, core, task } = await waiting(box);
    expect(overview(core).budgetWaits).toEqual([{ site: SITE, opensAt: queue.starts[0].at + HOUR }]);
    expect(describeTask(withWait(core, task()))).toContain('hourly budget');
    expect(new Scheduler(core, 'get').nextActivityAt()).toBe(0);
  });

  test.for([
    ['alone', 'account:ann', PRIORITY.alone],
    ['with another account', 'account:bob', PRIORITY.list],
  ])('goes at once when it is sent again %s', async ([, words, priority], { box }) => {
    const { queue, core, task } = await waiting(box);
    enqueue(core, [{ url: task().url }], { mode: modeFromWords(words), priority });
    await queue.run();
    expect(task().status).toBe('completed');
  });

  test('goes at once when the budget has been raised', async ({ box }) => {
    const { queue, core, task } = await waiting(box);
    core.config.SITE_LIMITS.get(SITE).perHour = 100;
    watchCredentials(core, [queue.credentials]);
    await queue.run();
    expect(task().status).toBe('completed');
  });
});

test('another process says when the rest goes on', async ({ box }) => {
  const queue = open(box);
  const last = queue.add(9).at(-1);
  await queue.run();
  const other = openCore(queue.core.config, queue.core.clock);
  box.own(other.db);
  const message = expect.stringMatching(/budget for a\.example .* goes on at \d\d:\d\d \(in /);
  expect(statusJson(overview(other)).budgetWaits).toEqual([
    { site: SITE, opensAt: queue.starts[0].at + HOUR, message },
  ]);
  expect(describeTask(withWait(other, other.tasks.get(last)))).toEqual(message);
});

test('a wait for the budget does not count as idle, so `get` finishes a long list', async ({ box }) => {
  const queue = open(box);
  queue.add(9);
  await queue.run();
  expect(new Scheduler(queue.core, 'get').nextActivityAt()).toBe(0);
});

test('starts that were counted under a wrong clock hold nothing up', async ({ box }) => {
  const queue = new Routed(coreIn(box, { SITE_LIMITS: `${SITE}=3/10/h` }));
  queue.add(8);
  await queue.run();
  queue.core.time.now -= 100 * HOUR;
  const [id] = queue.add(1);
  await queue.run();
  expect(queue.core.tasks.get(id).status).toBe('completed');
});
