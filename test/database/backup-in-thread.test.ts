import { expect } from 'vitest';
import { backUpInThread } from '../../src/actions/backups/backup-in-thread.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { coreIn, test } from '../support/fixtures.js';

test('a backup from another thread has the tasks, and its refusal keeps its reason', async ({ box }) => {
  const core = coreIn(box);
  enqueue(core, [{ url: 'https://a.example/1' }], { mode: {}, priority: 0 });
  const { path } = await backUpInThread(core, `${box.dir}/copy.db`);
  await expect(backUpInThread(core, path)).rejects.toThrow(/exists already/);
  expect(coreIn(box, { DB_PATH: path }).queries.counts().pending).toBe(1);
});
