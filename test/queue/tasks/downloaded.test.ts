import { expect } from 'vitest';
import { STORAGE_PROBLEM } from '../../../src/library/disk-state.ts';
import { isFilePresent } from '../../../src/queue/tasks/downloaded.ts';
import { CAN_HANG, hungMount } from '../../support/disks.js';
import { coreIn, test } from '../../support/fixtures.js';
import { until } from '../../support/sandbox.js';

test('a missing file counts as present while its disk is not mounted', ({ box }) => {
  const core = coreIn(box);
  const missing = `${box.dir}/missing.mp4`;
  expect([isFilePresent(core, box.write('there.mp4', 'x')), isFilePresent(core, missing)]).toEqual([true, false]);
  core.state.set(STORAGE_PROBLEM, { kind: 'unmounted', message: 'the disk is not mounted' });
  expect(isFilePresent(core, missing)).toBe(true);
});

test.runIf(CAN_HANG)(
  'a file on a mount that has only just hung counts as present until it answers',
  async ({ box }) => {
    const core = coreIn(box);
    const mount = hungMount(box, `${box.dir}/share`);
    const path = `${box.dir}/share/video.mp4`;
    expect([isFilePresent(core, path), isFilePresent(core, path)]).toEqual([true, true]);
    mount.close();
    await until(() => !isFilePresent(core, path));
  },
);
