import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Sqlite from 'better-sqlite3';
import { CLI, ROOT, Sandbox } from '../../support/sandbox.js';
import { sized } from '../../support/sizes.js';
import { serveSite } from './site.js';

const FIXTURES = join(ROOT, 'test/fixtures/releases');

/** The folder and the site that a stored fixture names. Each copy gets its sandbox's own instead. */
export const STORED = { folder: '/srv/autodl', origin: 'http://site.example:8000' };

/** RELEASE_CLI runs these tests against another build, such as the release itself. */
export const PROGRAM = resolve(process.env.RELEASE_CLI ?? CLI);

export const RELEASES = () => readdirSync(FIXTURES).map((version) => ({ version, folder: join(FIXTURES, version) }));

/** For the long replays. The newest release's covers the commands and buttons of the others, so those run only in CI. */
export const replayedReleases = () => sized(RELEASES().slice(-1), RELEASES());

/** The releases that had this front or feature, and so left a record of it. */
export const releasesWith = (name) => RELEASES().filter(({ folder }) => existsSync(join(folder, `${name}.json`)));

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
  box.write('feeds.opml', `<opml><body><outline xmlUrl="${box.link('album')}"/></body></opml>`);
  return box;
}

/** A sandbox that holds a copy of a fixture, whose requests and secrets have not expired. */
export async function restore(folder, program = PROGRAM) {
  const box = await sandboxFor(program);
  cpSync(join(folder, 'downloads'), box.downloads, { recursive: true });
  cpSync(join(folder, 'autodl.db'), box.database);
  const db = new Sqlite(box.database);
  moveDatabase(db, STORED, box.place);
  // Requests are pruned after 30 days, and their buttons end with them.
  db.exec('UPDATE batches SET created_at = unixepoch(); UPDATE inbox SET received_at = unixepoch()');
  const hasKeys = db.pragma('table_info(access_keys)').length > 0;
  if (hasKeys) db.exec('UPDATE access_keys SET expires_at = unixepoch() + expires_at - created_at');
  db.close();
  return box;
}

export const readRecord = (folder, name, place = STORED) =>
  JSON.parse(moveText(readFileSync(join(folder, `${name}.json`), 'utf8'), STORED, place));

export const moveText = (text, from, to) => text.replaceAll(from.folder, to.folder).replaceAll(from.origin, to.origin);

/** Rewrites the folder and the site in every column, with the hashes that were computed from links. */
export function moveDatabase(db, from, to) {
  const columns = db
    .prepare(
      `SELECT t.name, c.name FROM pragma_table_list t, pragma_table_info(t.name) c
       WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%' AND c.type = 'TEXT'`,
    )
    .raw()
    .all();
  const texts = columns.flatMap(([table, column]) => db.prepare(`SELECT "${column}" FROM "${table}"`).pluck().all());
  const links = texts.join(' ').match(/http:[^\s"\\]+/g);
  // 1.0.0 stored only the hash of an entry that it had passed over.
  const hashes = new Map(
    [...links, `${from.origin}/watch/old`].map((url) => [hash(url), hash(moveText(url, from, to))]),
  );
  db.function('moved', (text) => moveText(text, from, to).replace(/[\da-f]{64}/g, (old) => hashes.get(old) ?? old));
  db.transaction(() => {
    for (const [table, column] of columns) {
      db.exec(
        `UPDATE "${table}" SET "${column}" = moved("${column}") WHERE "${column}" <> moved(coalesce("${column}", ''))`,
      );
    }
  })();
}

const hash = (text) => createHash('sha256').update(text).digest('hex');
