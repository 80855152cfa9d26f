import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { clearFinished } from '../../src/actions/queue/clear.ts';
import { listSkipped } from '../../src/actions/subscriptions.ts';
import { configIn, coreIn, test } from '../support/fixtures.js';

const FORMAT = 11;

/** Opens a database of release 1.1.0 in which a subscription's post has a video that could not be placed. */
function upgraded(box) {
  const path = configIn(box).DB_PATH;
  mkdirSync(dirname(path), { recursive: true });
  const db = new Sqlite(path);
  for (const name of readdirSync('migrations').sort().slice(0, FORMAT))
    db.exec(readFileSync(`migrations/${name}`, 'utf8'));
  db.exec(`PRAGMA user_version = ${FORMAT};
    INSERT INTO subscriptions (url, url_hash, mode, next_check_at) VALUES ('https://a.example/list', '', '', 0);
    INSERT INTO subscription_entries (subscription_id, key, is_old, rank, seen_at, state, task_id, facts, link)
    VALUES (1, 'post', 0, 0, 1, 'done', 1, '{}', '{"url":"https://a.example/post"}');
    INSERT INTO tasks (id, url, status, added_at, updated_at, root_id, subscription_id, error_class, error_message)
    VALUES (2, 'https://a.example/two', 'failed', 1, 1, 1, 1, 'placing', 'No');`);
  db.close();
  return coreIn(box);
}

test('a file that release 1.1.0 could not place outlives a clear', async ({ box }) => {
  expect(await clearFinished(upgraded(box))).toMatchObject({ count: 0, kept: [2] });
});

test('a video of a post that failed in release 1.1.0 is retried', async ({ box }) => {
  expect(await listSkipped(upgraded(box), 1)).toMatchObject([{ url: 'https://a.example/two', willRetry: true }]);
});
