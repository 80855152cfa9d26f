import { expect } from 'vitest';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { coreIn, test } from '../../support/fixtures.js';

test('an entry that a filter turned down in its listing is a skipped task at once', ({ box }) => {
  const core = coreIn(box);
  const entries = [
    { url: box.origin.url('/advert'), skipReason: 'It is an advert.' },
    { url: box.origin.url('/talk') },
  ];
  const { queued } = enqueue(core, entries, { mode: {}, priority: 0 });
  expect(queued.map((id) => core.tasks.get(id))).toMatchObject([
    { status: 'completed', kind: 'skipped', files: [], warnings: ['It is an advert.'] },
    { status: 'pending' },
  ]);
});
