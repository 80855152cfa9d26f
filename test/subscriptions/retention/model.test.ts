import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Sandbox } from '../../support/sandbox.js';
import { sized } from '../../support/sizes.js';
import { Model } from './model.js';

vi.mock('node:fs/promises', async (original) => (await import('../../support/kills.js')).watched(await original()));

const HISTORIES = Number(process.env.RETENTION_HISTORIES ?? sized(3, 30));

const index = fc.nat(20);
const keep = fc.option(fc.integer({ min: 1, max: 3 }));
const keepDays = fc.option(fc.integer({ min: 1, max: 4 }), { freq: 2 });
const limits = fc.record({ keep, keepDays }, { noNullPrototype: true });
const kind = fc.record({ isDated: fc.boolean(), isShort: fc.boolean() });
const changes = fc.oneof(limits, fc.constantFrom({ reject: ['short'] }, { reject: [] }));
const step = (weight, name, ...values) => ({ weight, arbitrary: fc.tuple(fc.constant(name), ...values) });

const steps = fc.oneof(
  step(2, 'subscribe', limits, fc.option(index)),
  step(12, 'publish', index, kind),
  step(2, 'relist', index, kind),
  step(5, 'edit', index, changes, fc.boolean()),
  step(2, 'prune', index),
  step(1, 'unsubscribe', index),
  step(3, 'pin', index, fc.boolean()),
  step(1, 'send', index, fc.constantFrom('videos.example', 'mirror.example')),
  step(1, 'delete', index),
  step(2, 'restoreItem', index),
  step(1, 'clear'),
  step(10, 'wait', fc.integer({ min: 12, max: 22 })),
  step(1, 'jump'),
  step(2, 'backUp'),
  step(1, 'restoreBackup', index),
);
const mishap = fc.oneof({ weight: 3, arbitrary: fc.constant(null) }, fc.constant('away'), {
  weight: 2,
  arbitrary: fc.nat(20),
});

test(
  'in any history, a file leaves only by the rule or by a yes, can come back, and is not fetched again',
  async () => {
    let explained = 0;
    const history = fc.array(fc.tuple(steps, mishap), { minLength: 40, maxLength: 60 });
    const holds = fc.asyncProperty(limits, history, async (firstLimits, rest) => {
      const box = await Sandbox.create();
      try {
        const model = new Model(box);
        for (const [one, itsMishap] of [[['subscribe', firstLimits, null]], ...rest]) await model.play(one, itsMishap);
        await model.restoreAll();
        explained += model.explained;
      } finally {
        await box.close();
      }
    });
    await fc.assert(holds, { seed: 22, numRuns: HISTORIES, endOnFailure: true });
    expect(explained).toBeGreaterThan(HISTORIES);
  },
  120_000 + HISTORIES * 2000,
);
