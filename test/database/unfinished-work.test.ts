import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { clearFinished } from '../../src/actions/queue/clear.ts';
import { listSkipped } from '../../src/actions/subscriptions.ts';
import { DeliveryStore } from '../../src/chat/stores/delivery-store.ts';
import { configIn, coreIn, test } from '../support/fixtures.js';

const FORMAT = 11;

/** A subscription's post has a video that could not be placed. */
const UNPLACED = `INSERT INTO subscriptions (url, url_hash, mode, next_check_at) VALUES ('https://a.example/list', '', '', 0);
  INSERT INTO subscription_entries (subscription_id, key, is_old, rank, seen_at, state, task_id, facts, link)
  VALUES (1, 'post', 0, 0, 1, 'done', 1, '{}', '{"url":"https://a.example/post"}');
  INSERT INTO tasks (id, url, status, added_at, updated_at, root_id, subscription_id, error_class, error_message)
  VALUES (2, 'https://a.example/two', 'failed', 1, 1, 1, 1, 'placing', 'No');`;

/** Opens a database of release 1.1.0 that has these rows. */
function upgraded(box, rows = UNPLACED) {
  const path = configIn(box).DB_PATH;
  mkdirSync(dirname(path), { recursive: true });
  const db = new Sqlite(path);
  for (const name of readdirSync('migrations').sort().slice(0, FORMAT))
    db.exec(readFileSync(`migrations/${name}`, 'utf8'));
  db.exec(`PRAGMA user_version = ${FORMAT}; ${rows}`);
  db.close();
  return coreIn(box);
}

test('a file that release 1.1.0 could not place outlives a clear', async ({ box }) => {
  expect(await clearFinished(upgraded(box))).toMatchObject({ count: 0, kept: [2] });
});

test('a video of a post that failed in release 1.1.0 is retried', async ({ box }) => {
  expect(await listSkipped(upgraded(box), 1)).toMatchObject([{ url: 'https://a.example/two', willRetry: true }]);
});

test('the videos of a post that release 1.1.0 was downloading are owed to its chat', ({ box }) => {
  const rows = `INSERT INTO batches (id, chat_id, created_at, receipt, expects_file) VALUES (1, 7, 1, '{"isPost":true}', 1);
    INSERT INTO tasks (id, url, status, added_at, updated_at) VALUES (2, 'https://a.example/two', 'pending', 1, 1);
    INSERT INTO batch_tasks (batch_id, task_id, role) VALUES (1, 2, 'own');`;
  expect(new DeliveryStore(upgraded(box, rows).db).isPending(2, 7)).toBe(true);
});

test('a delivery that release 1.1.0 had begun goes on with its next file, also without task or item', ({ box }) => {
  const rows = `INSERT INTO deliveries (task_id, chat_id, title, files, sent) VALUES (2, 7, 'Two', '[{"path":"/a"}]', 2);`;
  expect(new DeliveryStore(upgraded(box, rows).db).next({ chatId: 7, worker: '' }, 0)).toMatchObject({
    results: [true, true],
    snapshot: { title: 'Two', files: [{ path: '/a' }] },
  });
});
