import { linkSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

// A kill leaves the database and the disk as they are between two file calls. So they are copied at such a moment,
// the work runs to its end, and the copy takes their place.

const CHANGING_CALLS = ['link', 'mkdir', 'rename', 'rmdir', 'unlink', 'writeFile'];
const LOOKING_CALLS = ['lstat', 'opendir', 'readdir', 'stat'];

let onCall;

/** For `vi.mock('node:fs/promises', …)` in a test that uses this module. */
export function watched(fs) {
  const wrap = (name) => [
    name,
    async (...args) => {
      const changes = CHANGING_CALLS.includes(name);
      onCall?.(changes, args[0]);
      const result = await fs[name](...args);
      if (changes) onCall?.(changes, args[0]);
      return result;
    },
  ];
  return { ...fs, ...Object.fromEntries([...CHANGING_CALLS, ...LOOKING_CALLS].map(wrap)) };
}

/** The paths that the work asks the disk about. */
export async function pathsAskedBy(work) {
  const paths = [];
  onCall = (_, path) => paths.push(path);
  await work().finally(() => (onCall = undefined));
  return paths;
}

/** Leaves the library as a kill at the given moment of the work would, and reopens it. False when the work ends first. */
export async function killAt(moment, library, work) {
  const { box, core } = library;
  const copy = `${box.dir}/killed`;
  let [moments, database] = [0];
  onCall = (changes) => {
    if (!changes || moments++ !== moment) return;
    database = core.db.sqlite.serialize();
    linkTree(box.downloads, copy);
  };
  await work().finally(() => (onCall = undefined));
  if (!database) return false;
  await library.reopen(() => {
    writeFileSync(core.config.DB_PATH, database);
    rmSync(box.downloads, { recursive: true });
    renameSync(copy, box.downloads);
  });
  return true;
}

function linkTree(from, to) {
  mkdirSync(to);
  for (const entry of readdirSync(from, { withFileTypes: true }))
    (entry.isDirectory() ? linkTree : linkSync)(join(from, entry.name), join(to, entry.name));
}
