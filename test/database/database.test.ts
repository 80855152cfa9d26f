import { readdirSync, readFileSync, statSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { listTrash, restoreItem } from '../../src/actions/library/trash.ts';
import { identify } from '../../src/links/identity.ts';
import { coreIn, test } from '../support/fixtures.js';

const FORMAT_0 = `CREATE TABLE tasks (id INTEGER PRIMARY KEY AUTOINCREMENT, url TEXT NOT NULL, status TEXT NOT NULL,
  attempts INTEGER NOT NULL DEFAULT 0, added_at REAL NOT NULL, updated_at REAL NOT NULL, next_attempt_at REAL,
  file_path TEXT, error_message TEXT, url_hash TEXT, video_id TEXT)`;

function database(box, sql) {
  box.write('data/queue/autodl.db', '', 0o644);
  return new Sqlite(box.database).exec(sql);
}

test.for([
  ['format 0', ''],
  [
    'format 0 with extras of autodl_enhanced',
    `ALTER TABLE tasks ADD download_method TEXT NOT NULL DEFAULT 'auto'; CREATE INDEX idx_status ON tasks(status); CREATE TABLE feeds (url TEXT)`,
  ],
])('%s opens whole, repeats included, and its unfinished tasks run', async ([, extras], { box }) => {
  const [a, b, old] = [box.origin.video('a'), box.origin.video('b'), box.write('old.mp4', 'x')];
  const rows = [
    ['https://youtu.be/aB3dE5gH7jK', 'completed', 0, old, null],
    ['not a link', 'failed', 5, null, 'boom'],
    [a, 'pending', 1, null, null],
    [a, 'pending', 0, null, null],
    [b, 'processing', 0, null, null],
  ];
  const db = database(box, `${FORMAT_0}; ${extras}`);
  for (const row of rows)
    db.prepare(
      `INSERT INTO tasks (url, status, attempts, file_path, error_message, added_at, updated_at, url_hash, video_id) VALUES (?, ?, ?, ?, ?, 1.5, 2.5, 'stale', 'stale')`,
    ).run(row);
  db.close();

  expect(await box.json(['list'])).toMatchObject([
    { files: [old] },
    { attempts: 5, error: { class: 'unknown', message: 'boom' } },
    {},
    {},
    {},
  ]);
  expect(box.tasks().map(({ url_hash, video_id, added_at }) => [url_hash, video_id, added_at])).toEqual(
    rows.map(([url]) => [identify(url).hash, identify(url).videoId, 1.5]),
  );
  expect(await box.json(['add', 'https://www.youtube.com/watch?v=aB3dE5gH7jK'])).toEqual({
    queued: 0,
    duplicates: 1,
    invalid: 0,
  });
  await box.bot();
  await box.reaches('completed', 4);
  expect([box.files(), statSync(box.database).mode & 0o777, box.query('PRAGMA journal_mode')]).toEqual([
    ['Video a [a].mp4', 'Video b [b].mp4'],
    0o600,
    [{ journal_mode: 'wal' }],
  ]);
});

test('a database of a newer release is refused and left as it is', async ({ box }) => {
  database(box, `${FORMAT_0}; PRAGMA user_version = 999`).close();
  const before = readFileSync(box.database);
  expect(await box.cli(['status'])).toMatchObject({ code: 2, stderr: expect.stringContaining('newer release') });
  expect(readFileSync(box.database).equals(before)).toBe(true);
});

test('writers that race on a new database queue each link once', async ({ box }) => {
  // Several transactions each, but so few that none waits out its ten seconds for the lock on a busy machine.
  const count = 1200;
  const list = box.write(
    'list.txt',
    Array.from({ length: count }, (_, index) => `https://media.example/${index}`).join('\n'),
  );
  const receipts = await Promise.all([1, 2, 3, 4].map(() => box.json(['add', list])));
  expect([receipts.reduce((sum, { queued }) => sum + queued, 0), box.tasks().length]).toEqual([count, count]);
});

test('a backup is a private, whole copy, and overwrites nothing', async ({ box }) => {
  await box.bot();
  await box.say(box.origin.video('a'), /Finished/);
  expect((await box.cli(['backup', 'copy.db'])).code).toBe(0);
  expect(statSync(`${box.dir}/copy.db`).mode & 0o777).toBe(0o600);
  expect(await box.json(['list'], { DB_PATH: 'copy.db' })).toEqual(await box.json(['list']));
  expect(await box.cli(['backup', 'copy.db'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('exists already'),
  });
});

test('a deletion that a crash of release 1.1.0 interrupted ends in the trash, and can come back', async ({ box }) => {
  const path = box.write('downloads/a.mp4', 'video');
  const old = new Sqlite(box.write('data/queue/autodl.db', ''));
  for (const name of readdirSync('migrations').sort().slice(0, 11))
    old.exec(readFileSync(`migrations/${name}`, 'utf8'));
  old.pragma('user_version = 11');
  const files = [{ path, bytes: 5, modifiedAt: statSync(path).mtimeMs }];
  old.prepare('INSERT INTO pending_deletions VALUES (7, ?)').run(JSON.stringify(files));
  old.close();
  const core = coreIn(box);
  expect([await listTrash(core), box.files()]).toMatchObject([[{ id: 7, files: [path] }], []]);
  expect([(await restoreItem(core, 7)).item.files, box.files()]).toEqual([
    [{ path, role: 'media', bytes: 5 }],
    ['a.mp4'],
  ]);
});
