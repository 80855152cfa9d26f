import { readdirSync, readFileSync, renameSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { searchItems } from '../../src/actions/library/items.ts';
import { overview } from '../../src/actions/queue/status.ts';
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
