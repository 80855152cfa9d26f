import { describe, expect } from 'vitest';
import { clearFinished, clearPending, clearUnplaced, previewClearUnplaced } from '../../../src/actions/queue/clear.ts';
import { cancel, retry } from '../../../src/actions/queue/tasks.ts';
import { bareOutcome, failed } from '../../../src/attempt/outcome.ts';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { keepsStaging } from '../../../src/queue/tasks/task.ts';
import { describeCleared } from '../../../src/views/queue/clear.ts';
import { Following, video } from '../../subscriptions/support/following.js';
import { coreIn, test } from '../../support/fixtures.js';
import { finish } from '../../support/items.js';
import { webIn } from '../../support/web.js';

const UNPLACED = { ...failed('placing', 'No'), hasUnplacedFile: true };
const GONE = { ...failed('unavailable', 'No'), hasUnplacedFile: false };
const ONE_ATTEMPT = { MAX_RETRIES: '1' };

const end = (core, id, result, worker = 'one') =>
  applyOutcome(core, core.tasks.claim(id, 'test'), { ...bareOutcome(result, worker), ...result });

function attempt(core, name, result) {
  const [id] = enqueue(core, [{ url: `https://a.example/${name}` }], { mode: {}, priority: 0 }).queued;
  end(core, id, result);
  return id;
}

const isKept = (core, id) => !!core.tasks.get(id) && keepsStaging(core.tasks.get(id));

test('clear counts failed and cancelled tasks apart, and names what it kept', async ({ box }) => {
  const core = coreIn(box, ONE_ATTEMPT);
  finish(core, 'https://a.example/done', ['/nonexistent/a.mp4']);
  attempt(core, 'gone', GONE);
  attempt(core, 'unplaced', UNPLACED);
  await cancel(core, { id: attempt(core, 'cancelled', { kind: 'interrupted' }) });
  const cleared = await clearFinished(core);
  expect(cleared).toEqual({ count: 3, failed: 1, cancelled: 1, discarded: 0, kept: [3] });
  expect(describeCleared(cleared, 'Retry it.')).toBe(
    'Cleared 1 finished task, 1 failed task and 1 cancelled task. The files and the history stay. ' +
      'Kept 1 finished download that could not be placed (task 3). Retry it.',
  );
});

describe('a finished download that waits to be placed', () => {
  const failAgain = (result, worker) => async (core) => end(core, 1, result, worker);

  test.for<[string, (core) => Promise<unknown>]>([
    ['cancelling everything', (core) => cancel(core, 'all')],
    ['clearing the pending tasks', (core) => clearPending(core, 1)],
    ['a retry that is cancelled', (core) => retry(core, { id: 1 }).then(() => cancel(core, { id: 1 }))],
    ['a failure of another class', failAgain({ ...GONE, hasUnplacedFile: true }, 'one')],
    ['a failure with unreadable staging', failAgain({ ...GONE, hasUnplacedFile: undefined }, 'one')],
    ['a failure on a worker with another disk', failAgain(GONE, 'two')],
  ])('outlives %s, and a clear after that', async ([, act], { box }) => {
    const core = coreIn(box);
    attempt(core, 'a', UNPLACED);
    await act(core);
    await clearFinished(core);
    expect(isKept(core, 1)).toBe(true);
  });

  test('outlives an edit after which its subscription does not want it', async ({ box }) => {
    const following = new Following(box, [video('a')]);
    await following.subscribe('backlog');
    end(following.core, 1, UNPLACED);
    await following.edit('no-backlog');
    expect(box.query('SELECT state, task_id FROM subscription_entries')).toEqual([{ state: 'queued', task_id: 1 }]);
    expect(isKept(following.core, 1)).toBe(true);
  });

  test.for([
    ['it is placed', { kind: 'files', title: 'A', files: [{ path: '/nonexistent/a', role: 'media', bytes: 1 }] }],
    ['its worker no longer has it', GONE],
  ])('is cleared like any other once %s', async ([, result], { box }) => {
    const core = coreIn(box);
    end(core, attempt(core, 'a', UNPLACED), result);
    expect(await clearFinished(core)).toMatchObject({ count: 1, kept: [] });
  });

  test('is given up on request, without one that failed after the question', async ({ box }) => {
    const core = coreIn(box, ONE_ATTEMPT);
    attempt(core, 'a', UNPLACED);
    const { lastId } = previewClearUnplaced(core);
    attempt(core, 'b', UNPLACED);
    expect(await clearUnplaced(core, lastId)).toMatchObject({ count: 1, discarded: 1 });
    expect([isKept(core, 1), isKept(core, 2)]).toEqual([false, true]);
  });

  test('is deleted by the API only with `unplaced`', async ({ box }) => {
    const { core, api } = await webIn(box, ONE_ATTEMPT);
    attempt(core, 'a', UNPLACED);
    expect((await api('DELETE tasks/1')).json).toMatchObject({ count: 0, kept: [1] });
    expect((await api('DELETE tasks/1?unplaced=true')).json).toMatchObject({ count: 1, discarded: 1 });
  });

  test('is deleted in the terminal only after a yes', async ({ box }) => {
    attempt(coreIn(box, ONE_ATTEMPT), 'a', UNPLACED);
    expect((await box.cli(['clear', '--unplaced'])).code).toBe(2);
    expect(await box.json(['clear', '--unplaced', '--yes'])).toMatchObject({ count: 1, discarded: 1 });
  });

  test('is named by /clear, and deleted in chat after a question', async ({ box }) => {
    attempt(coreIn(box, ONE_ATTEMPT), 'a', UNPLACED);
    await box.bot();
    await box.say('/clear', /Kept 1 finished download.*\/clear unplaced/);
    box.telegram.press(await box.say('/clear unplaced', /Delete 1 finished download/), 'Yes, delete');
    await box.sees(/That deletes 1 finished download/);
    expect(box.tasks()).toEqual([]);
  });
});
