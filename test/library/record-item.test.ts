import { readdirSync, readFileSync, renameSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { expect, vi } from 'vitest';
import { searchItems } from '../../src/actions/library/items.ts';
import { overview } from '../../src/actions/queue/status.ts';
import { recordEarlierItems } from '../../src/library/record-earlier-items.ts';
import { coreIn, test } from '../support/fixtures.js';
import { ROOT } from '../support/sandbox.js';

function format4(box, fill) {
  const db = new Sqlite(box.write('data/queue/autodl.db', ''));
  for (const name of readdirSync(`${ROOT}/migrations`).sort().slice(0, 4))
    db.exec(readFileSync(`${ROOT}/migrations/${name}`, 'utf8'));
  db.pragma('user_version = 4');
  fill(db);
  db.close();
}

const addFinished = (db, path, title) =>
  db
    .prepare(
      `INSERT INTO tasks (url, status, added_at, updated_at, title, file_path) VALUES (?, 'completed', 1, 2, ?, ?)`,
    )
    .run(`https://a.example/${path}`, title, path);

test('the migration finds files that were moved together with the upgrade', ({ box }) => {
  format4(box, (db) => {
    addFinished(db, box.write('old/show/a.mp4', 'x'), 'A');
    db.prepare('INSERT INTO state VALUES (?, ?)').run(`mount ${box.dir}/old`, '"/"');
  });
  renameSync(`${box.dir}/old`, box.downloads);
  expect(coreIn(box).items.get(1).files[0].path).toBe(`${box.downloads}/show/a.mp4`);
});

test('a migrated download without a title is found by its file name', ({ box }) => {
  format4(box, (db) => addFinished(db, box.write('downloads/Holiday.mp4', 'x'), null));
  expect(searchItems(coreIn(box), { words: ['holiday'], limit: 5 })).toMatchObject([{ id: 1 }]);
});

test('a stored storage pause keeps its reason, and gains its kind', ({ box }) => {
  const message = 'the disk at /mnt/media is not mounted';
  format4(box, (db) => db.prepare('INSERT INTO state VALUES (?, ?)').run('storage problem', JSON.stringify(message)));
  expect(overview(coreIn(box)).pauseReasons).toEqual([{ kind: 'unmounted', message }]);
});

const addMany = (db, count) =>
  db.exec(`WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})
    INSERT INTO tasks (url, url_hash, site, status, added_at, updated_at, title, file_path)
    SELECT 'https://a.example/' || n, n, 'a.example', 'completed', 1, 2, 'Talk ' || n, '/old/' || n FROM numbers`);

test('a long migration shows its progress on standard error, and leaves JSON alone', async ({ box }) => {
  format4(box, (db) => addMany(db, 8000));
  const { stdout, stderr } = await box.cli(['history', 'talk 7999', '--json']);
  expect(stderr.match(/(?<=^Upgrading the database: )\d+/gm)).toEqual(['0', '60', '100']);
  expect(JSON.parse(stdout)).toMatchObject([{ title: 'Talk 7999' }]);
});

test('a migrated duplicate gets an item only when its original was cleared', ({ box }) => {
  format4(box, (db) => {
    addMany(db, 4);
    db.exec('UPDATE tasks SET duplicate_of = id - 1 WHERE id IN (2, 4); DELETE FROM tasks WHERE id = 3');
  });
  expect(searchItems(coreIn(box), { words: [], limit: 5 }).map(({ id }) => id)).toEqual([4, 1]);
});

test.for([
  ['goes on while another process is migrating too', true],
  ['gives up when the lock is held and nothing moves', false],
])('a migration that waits in vain for the lock %s', ([, otherAdvances], { box }) => {
  const core = coreIn(box);
  addMany({ exec: (sql) => core.db.run(sql) }, 3);
  core.state.set('items recorded up to', 0);
  vi.spyOn(core.db, 'transaction').mockImplementationOnce(() => {
    if (otherAdvances) core.state.set('items recorded up to', 2);
    throw new Sqlite.SqliteError('database is locked', 'SQLITE_BUSY');
  });
  const migrate = () => recordEarlierItems(core, () => {});
  if (otherAdvances) migrate();
  else expect(migrate).toThrow('locked');
  expect(core.items.get(3)?.title).toBe(otherAdvances ? 'Talk 3' : undefined);
});
