import { describe, expect } from 'vitest';
import { withWait } from '../../src/actions/queue/status.ts';
import { classify } from '../../src/download/ytdlp/classify.ts';
import { modeFromWords } from '../../src/links/mode.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { describeTask } from '../../src/views/queue/tasks.ts';
import { coreIn, test } from '../support/fixtures.js';
import { failure, Routed } from './support/routed.js';

function open(box, accounts, { words, ...settings } = {}) {
  const queue = new Routed(coreIn(box, { MAX_ATTEMPTS: '3', ...settings }), { accounts });
  const [id] = queue.add(1, { words });
  return { queue, task: () => queue.core.tasks.get(id) };
}

const onlySignedIn = (result) => (route) => (route.account ? result : undefined);

describe('a try signed out', () => {
  test.for([
    ['unknown', {}, ['ann', 'guest']],
    ['no_format', {}, ['ann', 'guest']],
    ['missing_tool', {}, ['ann', 'guest']],
    ['auth_required', { blamesAccount: true }, ['ann', 'guest']],
    ['network', {}, ['ann', 'ann', 'ann', 'guest']],
  ])('saves a video that fails as %s with an account, and says so', async ([name, traits, routes], { box }) => {
    const { queue, task } = open(box, ['ann']);
    await queue.run(onlySignedIn(failure(name, traits)));
    expect(queue.accountsUsed()).toEqual(routes);
    expect(task()).toMatchObject({ status: 'completed', warnings: [expect.stringContaining('signed out')] });
  });

  test.for(['unavailable', 'geo_blocked', 'drm', 'auth_required'])(
    'is not made for a video that is %s',
    async (name, { box }) => {
      const { queue } = open(box, ['ann']);
      await queue.run(onlySignedIn(failure(name)));
      expect(queue.accountsUsed()).toEqual(['ann']);
    },
  );

  test.for([{ GUEST_FALLBACK: 'false' }, { words: 'account:ann' }])(
    'is not made with %o',
    async (settings, { box }) => {
      const { queue } = open(box, ['ann'], settings);
      await queue.run(onlySignedIn(failure('unknown')));
      expect(queue.accountsUsed()).toEqual(['ann', 'ann', 'ann']);
    },
  );

  test.for([
    ['unknown', ['ann', 'guest', 'ann', 'ann']],
    ['no_format', ['ann', 'guest']],
  ])('that is refused costs nothing, holds nothing, and leaves the failure %s', async ([name, routes], { box }) => {
    const { queue, task } = open(box, ['ann']);
    await queue.run((route) => failure(route.account ? name : 'bot_check'));
    expect([queue.accountsUsed(), queue.core.sites.find('a.example')?.level ?? 0]).toEqual([routes, 0]);
    expect(task()).toMatchObject({ status: 'failed', attempts: routes.length - 1, error: { class: name } });
  });
});

describe('account:NAME', () => {
  test('waits while that account is banned, and takes no other', async ({ box }) => {
    const { queue, task } = open(box, ['ann', 'bob'], { words: 'account:bob' });
    queue.ban('bob');
    await queue.run();
    expect(describeTask(withWait(queue.core, task()))).toBe('It waits for the account bob');
    await queue.run(undefined, 3600);
    expect([queue.accountsUsed(), task().status]).toEqual([['bob'], 'completed']);
  });

  test('holds up no other link while it waits', async ({ box }) => {
    const { queue } = open(box, ['ann', 'bob'], { words: 'account:bob' });
    queue.ban('bob');
    queue.add(1);
    await queue.run();
    expect(queue.accountsUsed()).toEqual(['ann']);
  });

  test('can be changed by sending the waiting link again', async ({ box }) => {
    const { queue, task } = open(box, ['ann', 'bob'], { words: 'account:bob' });
    queue.ban('bob');
    await queue.run();
    enqueue(queue.core, [{ url: task().url }], { mode: modeFromWords('account:ann'), priority: 0 });
    await queue.run();
    expect(queue.accountsUsed()).toEqual(['ann']);
  });

  test('fails when that account is refused, without trying another', async ({ box }) => {
    const { queue, task } = open(box, ['ann', 'bob'], { words: 'account:bob' });
    await queue.run(() => failure('auth_required', { blamesAccount: true }));
    expect([queue.accountsUsed(), task().status]).toEqual([['bob'], 'failed']);
  });

  test('names an account that does not exist', async ({ box }) => {
    const { queue, task } = open(box, ['ann'], { words: 'account:bbo' });
    await queue.run();
    expect(task()).toMatchObject({ status: 'failed', error: { message: expect.stringContaining("no account 'bbo'") } });
  });
});

test('a playlist that YouTube denies is tried with each account, and is not called gone', async ({ box }) => {
  const { queue, task } = open(box, ['ann', 'bob']);
  const denied = classify('ERROR: [youtube:tab] PLabc: YouTube said: The playlist does not exist.');
  await queue.run(() => ({ kind: 'failed', failure: denied }));
  expect(queue.accountsUsed().sort()).toEqual(['ann', 'bob']);
  expect(task().error.message).toMatch(/^The site wants a login: .* needs an account/);
});
