import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Sqlite from 'better-sqlite3';
import { CLI, ROOT, Sandbox } from '../../support/sandbox.js';
import { serveSite } from './site.js';

const FIXTURES = join(ROOT, 'test/fixtures/releases');

/** The folder and the site that a stored fixture names. Each copy gets its sandbox's own instead. */
export const STORED = { folder: '/srv/autodl', origin: 'http://site.example:8000' };

/** RELEASE_CLI runs these tests against another build, such as the release itself. */
export const PROGRAM = resolve(process.env.RELEASE_CLI ?? CLI);

export const RELEASES = () => readdirSync(FIXTURES).map((version) => ({ version, folder: join(FIXTURES, version) }));

export const COOKIES = '# Netscape HTTP Cookie File\n127.0.0.1\tFALSE\t/\tFALSE\t99999999999\tsession\texample\n';

/** A sandbox that runs the given dist/cli.js, with the fixtures' site and account. */
export async function sandboxFor(program) {
  const box = await Sandbox.create({ WORKER_NAME: 'server' });
  box.start = (args, env) => box.spawn(process.execPath, [program, ...args], env);
  box.link = serveSite(box.origin);
  box.place = { folder: box.dir, origin: box.origin.url('') };
  box.write('data/accounts/main.txt', COOKIES, 0o600);
  box.write('cookies.txt', COOKIES, 0o600);
  box.write('archive.txt', 'loopback archived\n');
  return box;
}

/** A sandbox that holds a copy of a fixture, as if its release had stopped there a moment ago. */
export async function restore(folder, program = PROGRAM) {
  const box = await sandboxFor(program);
  cpSync(join(folder, 'downloads'), box.downloads, { recursive: true });
  cpSync(join(folder, 'autodl.db'), box.database);
  const db = new Sqlite(box.database);
  moveDatabase(db, STORED, box.place);
  // Requests are pruned after 30 days, and their buttons end with them.
  db.exec('UPDATE batches SET created_at = unixepoch(); UPDATE inbox SET received_at = unixepoch()');
  db.close();
  return box;
}

export const readRecord = (folder, name, place = STORED) =>
  JSON.parse(moveText(readFileSync(join(folder, `${name}.json`), 'utf8'), STORED, place));

export const moveText = (text, from, to) => text.replaceAll(from.folder, to.folder).replaceAll(from.origin, to.origin);

/** Rewrites the folder and the site in every column, with the hashes that were computed from links. */
export function moveDatabase(db, from, to) {
  const links = db.prepare('SELECT url FROM tasks UNION SELECT url FROM subscriptions').pluck().all();
  const hashes = new Map(
    [...links, `${from.origin}/watch/old`].map((url) => [hash(url), hash(moveText(url, from, to))]),
  );
  db.function('moved', (text) => moveText(text, from, to).replace(/[\da-f]{64}/g, (old) => hashes.get(old) ?? old));
  const columns = db.prepare(
    `SELECT t.name, c.name FROM pragma_table_list t, pragma_table_info(t.name) c
     WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%' AND c.type = 'TEXT'`,
  );
  db.transaction(() => {
    for (const [table, column] of columns.raw().all()) {
      db.exec(
        `UPDATE "${table}" SET "${column}" = moved("${column}") WHERE "${column}" <> moved(coalesce("${column}", ''))`,
      );
    }
  })();
}

const hash = (text) => createHash('sha256').update(text).digest('hex');
