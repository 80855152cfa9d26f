import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { backUp } from '../../src/actions/backups/backup.ts';
import { restoreBackup } from '../../src/actions/backups/restore-backup.ts';
import { bareOutcome, failed } from '../../src/attempt/outcome.ts';
import { Owner } from '../../src/queue/dispatch/owners.ts';
import { applyOutcome } from '../../src/queue/outcomes/apply-outcome.ts';
import { configIn, coreIn, test } from '../support/fixtures.js';
import { Library } from '../support/library.js';
import { ROOT } from '../support/sandbox.js';

const RELEASED = `${ROOT}/test/fixtures/releases/1.0.0/autodl.db`;

function addTask(box, name) {
  const { db } = coreIn(box);
  const id = db.insert(
    "INSERT INTO tasks (url, status, added_at, updated_at) VALUES (?, 'pending', 0, 0)",
    box.origin.url(`/${name}`),
  );
  db.close();
  return id;
}

function namesIn(path) {
  const sqlite = new Sqlite(path);
  const urls = sqlite.prepare('SELECT url FROM tasks ORDER BY id').pluck().all();
  sqlite.close();
  return urls.map((url) => url.split('/').at(-1));
}

/** A database with the tasks `early` and `late`, and a backup from between the two. */
function backedUp(box) {
  const settings = { config: configIn(box) };
  addTask(box, 'early');
  const { path: backup } = backUp(settings, `${box.dir}/copy.db`);
  addTask(box, 'late');
  return { settings, backup };
}

function alter(path, sql) {
  const sqlite = new Sqlite(path);
  sqlite.exec(sql);
  sqlite.close();
}

test('a backup of no database is refused, and makes none', ({ box }) => {
  expect(() => backUp({ config: configIn(box) }, `${box.dir}/copy.db`)).toThrow(/There is no database at/);
  expect(readdirSync(box.dir)).toEqual([]);
});

test('a copy that fails its check is not left as a backup', ({ box }) => {
  addTask(box, 'a');
  alter(box.database, `CREATE TABLE broken (value); INSERT INTO broken VALUES (NULL)`);
  const sqlite = new Sqlite(box.database).unsafeMode();
  sqlite.exec(`PRAGMA writable_schema = ON;
    UPDATE sqlite_schema SET sql = 'CREATE TABLE broken (value NOT NULL)' WHERE name = 'broken'`);
  sqlite.close();
  expect(() => backUp({ config: configIn(box) }, `${box.dir}/copy.db`)).toThrow(/not written: the copy is damaged/);
  expect(readdirSync(box.dir)).toEqual(['data']);
});

test('a backup keeps the format of an earlier release, and restoring it migrates it', ({ box }) => {
  const formatOf = (path) => readFileSync(path).readUInt32BE(60);
  const old = box.write('old.db', readFileSync(RELEASED));
  const { path } = backUp({ config: configIn(box, { DB_PATH: old }) }, `${box.dir}/copy.db`);
  expect([formatOf(old), formatOf(path)]).toEqual([4, 4]);
  expect(restoreBackup({ config: configIn(box) }, path)).toEqual({
    path: box.database,
    kept: null,
    pins: 0,
    limitsWait: false,
  });
  expect([formatOf(box.database) > 4, namesIn(box.database)]).toEqual([true, namesIn(old)]);
});

test('restore keeps the database that it replaces, and that can be restored in turn', async ({ box }) => {
  const { settings } = backedUp(box);
  const { kept } = await box.json(['restore', 'copy.db']);
  expect(namesIn(box.database)).toEqual(['early']);
  restoreBackup(settings, kept);
  expect(namesIn(box.database)).toEqual(['early', 'late']);
});

test('after a restore, no id is given out a second time', ({ box }) => {
  const { settings, backup } = backedUp(box);
  restoreBackup(settings, backup);
  expect(addTask(box, 'new')).toBe(3);
});

test('restore replaces a database that is damaged', ({ box }) => {
  const { settings, backup } = backedUp(box);
  writeFileSync(box.database, 'garbage '.repeat(1000));
  const { kept } = restoreBackup(settings, backup);
  expect([namesIn(box.database), readFileSync(kept, 'utf8').slice(0, 7)]).toEqual([['early'], 'garbage']);
  expect(existsSync(`${box.database}-wal`)).toBe(false);
});

test.for([
  ['the service runs', /Stop it first/, (box) => new Owner(box.database, true)],
  ['a command has the database open', /Stop it first/, (box) => void coreIn(box)],
  ['the file is no database', /not a database/, (_, backup) => writeFileSync(backup, 'text '.repeat(500))],
  ['the file is empty', /not a database of autodl's/, (_, backup) => writeFileSync(backup, '')],
  ['the file is cut short', /malformed/, (_, backup) => writeFileSync(backup, readFileSync(backup).subarray(0, 9000))],
  [
    'a newer release wrote it',
    /copy\.db was written by a newer/,
    (_, backup) => alter(backup, 'PRAGMA user_version = 99'),
  ],
])('restore changes nothing when %s', ([, message, prepare], { box }) => {
  const { settings, backup } = backedUp(box);
  const owner = prepare(box, backup);
  expect(() => restoreBackup(settings, backup)).toThrow(message);
  owner?.release();
  expect(namesIn(box.database)).toEqual(['early', 'late']);
  expect(readdirSync(dirname(box.database)).filter((name) => /tmp|replaced/.test(name))).toEqual([]);
});

test('a restore keeps the task of a finished download that waits to be placed', async ({ box }) => {
  const library = new Library(box);
  const backup = library.backUp('backup.db');
  const [id] = library.send('a').queued;
  const outcome = { ...bareOutcome(failed('placing', 'No right to write'), 'here'), hasUnplacedFile: true };
  applyOutcome(library.core, library.core.tasks.claim(id, 'test'), outcome);
  await library.restore(backup);
  expect(library.core.tasks.get(id)).toMatchObject({ hasUnplacedFile: true });
});
