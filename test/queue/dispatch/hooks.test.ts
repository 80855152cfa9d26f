import { expect } from 'vitest';
import { WriteRetrier } from '../../../src/database/write-retrier.ts';
import { hooksFor } from '../../../src/queue/dispatch/hooks.ts';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { coreIn, silent, test } from '../../support/fixtures.js';
import { finish } from '../../support/items.js';

test.for<[string, string, boolean, boolean]>([
  ["no item's file", 'b.mp4', false, true],
  ["no item's file, with force", 'b.mp4', true, false],
  ["an item's video", 'é "a".mp4', false, false],
  ["an item's sidecar", 'é "a".vtt', false, false],
])('whether a task may adopt %s', async ([, name, force, may], { box }) => {
  const core = coreIn(box);
  finish(core, 'https://a.example/a', [`${box.downloads}/é "a".mp4`, `${box.downloads}/é "a".vtt`]);
  const [id] = enqueue(core, [{ url: 'https://a.example/b' }], { mode: {}, priority: 0, force }).queued;
  const { signal } = new AbortController();
  const parts = { core, writes: new WriteRetrier(silent) };
  const hooks = hooksFor(parts, 'a.example', core.tasks.claim(id, 'test'), { signal, stop: signal });
  expect(await hooks.mayAdopt(`${box.downloads}/${name}`)).toBe(may);
});
