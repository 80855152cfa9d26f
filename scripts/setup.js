// Does whatever set-up is missing. It runs before any package is installed, so it uses only Node's own modules.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** @type {Record<string, { install: string[], first?: string[], names?: Record<string, string> }>} */
const MANAGERS = {
  'apt-get': {
    first: ['update'],
    install: ['install', '-y', '--no-install-recommends'],
  },
  dnf: {
    install: ['install', '-y'],
    names: { 'redis-server': 'redis', 'g++': 'gcc-c++', ffmpeg: 'ffmpeg-free', iproute2: 'iproute' },
  },
  pacman: {
    install: ['-S', '--needed', '--noconfirm'],
    names: {
      'redis-server': 'redis',
      'g++': 'gcc',
      python3: 'python',
      'python3-podcastparser': 'python-podcastparser',
    },
  },
  apk: { install: ['add'], names: { 'python3-podcastparser': 'py3-podcastparser', 'redis-server': 'redis' } },
  brew: { install: ['install'], names: { 'redis-server': 'redis', 'g++': 'gcc' } },
};

/** @type {Record<string, string>} */
const PACKAGE_OF = {
  aria2c: 'aria2',
  ffprobe: 'ffmpeg',
  'systemd-analyze': 'systemd',
  script: 'util-linux',
  unshare: 'util-linux',
  ps: 'procps',
  ip: 'iproute2',
  podcastparser: 'python3-podcastparser',
};

/** @param {string} program @returns {boolean} */
export const isInstalled = (program) =>
  (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));

/** The browser for the tests of the page. @returns {string | undefined} */
export function findBrowser() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return [...onPath, '/Applications/Chromium.app/Contents/MacOS/Chromium'].find((path) => existsSync(path));
}

/** gPodder's feed parser is a module of the system's Python. @param {string} name @returns {boolean} */
const isPresent = (name) =>
  name === 'podcastparser'
    ? spawnSync('/usr/bin/python3', ['-c', 'import podcastparser']).status === 0
    : isInstalled(name);

/** @param {string} message @param {number} [code] @returns {never} */
function stop(message, code = 1) {
  console.error(message);
  process.exit(code);
}

/**
 * Runs a step with its output on standard error, since standard output may be somebody's JSON.
 * @param {string[]} command @returns {boolean}
 */
function step([program = '', ...args]) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(program, args, { cwd: ROOT, env, stdio: ['ignore', 2, 2] }).status === 0;
}

/**
 * Installs the programs that are missing: at once as root, after asking on a terminal, and otherwise not at all.
 * @param {string[]} programs @returns {Promise<void>}
 */
export async function ensurePrograms(programs) {
  const missing = programs.filter((program) => !isPresent(program));
  if (missing.length === 0) return;
  const [manager, { first, install, names } = { install: [] }] =
    Object.entries(MANAGERS).find(([name]) => isInstalled(name)) ?? [];
  if (!manager) stop(`Install these programs, then try again: ${missing.join(', ')}`, 2);
  const packages = [...new Set(missing.map((name) => PACKAGE_OF[name] ?? name).map((name) => names?.[name] ?? name))];
  const isRoot = process.getuid?.() === 0;
  const prefix = isRoot || manager === 'brew' ? [manager] : ['sudo', manager];
  const commands = [...(first ? [[...prefix, ...first]] : []), [...prefix, ...install, ...packages]];
  const written = commands.map((command) => command.join(' ')).join(' && ');
  console.error(`Missing: ${missing.join(', ')}.`);
  if (!isRoot && !(await agrees(`Run "${written}"? [Y/n] `))) stop(`Install them, then try again:\n  ${written}`, 2);
  // One unreachable source fails an update that is good enough to install from.
  if (!commands.map(step).at(-1)) stop(`This failed; mend it and try again:\n  ${written}`);
}

/** @param {string} question @returns {Promise<boolean>} */
async function agrees(question) {
  if (!process.stdin.isTTY) return false;
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await prompt.question(question).catch(() => 'n');
  prompt.close();
  return !/^n/i.test(answer.trim());
}

/** @returns {Promise<void>} */
export async function ensurePackages() {
  const [major = 0] = process.versions.node.split('.').map(Number);
  if (major < 20) stop(`autodl needs Node 20 or later; this is ${process.version}.`, 2);
  const stamp = join(ROOT, 'node_modules', '.autodl-stamp');
  // SQLite's addon is built for one version of Node.
  const wanted = digest([readFileSync(join(ROOT, 'package-lock.json'), 'utf8'), process.versions.modules]);
  if (readStamp(stamp) === wanted) return;
  const quietly = { cwd: ROOT, stdio: /** @type {const} */ ('ignore') };
  const works = () =>
    spawnSync('npm', ['ls', '--include=dev'], quietly).status === 0 &&
    spawnSync(process.execPath, ['-e', "new (require('better-sqlite3'))(':memory:')"], quietly).status === 0;
  if (existsSync(stamp) || !works()) {
    console.error('Installing npm packages…');
    const install = () => step(['npm', 'ci', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error']);
    if (!install()) {
      // Where no prebuilt addon can be had, it has to be compiled.
      await ensurePrograms(['python3', 'make', 'g++']);
      if (!install()) stop('npm ci failed; its output is above.');
    }
  }
  writeFileSync(stamp, wanted);
}

/** @returns {void} */
export function ensureBuild() {
  const sources = [
    'tsconfig.json',
    'package-lock.json',
    'scripts/build-page.js',
    'scripts/bundle.js',
    ...readdirSync(join(ROOT, 'src'), { recursive: true }).map((name) => join('src', String(name))),
  ];
  const stats = sources
    .filter((name) => existsSync(join(ROOT, name)))
    .map((name) => ({ name, stat: statSync(join(ROOT, name)) }));
  const wanted = digest(stats.map(({ name, stat }) => `${name} ${stat.size} ${stat.mtimeMs}`));
  const stamp = join(ROOT, 'node_modules', '.autodl-build');
  if (readStamp(stamp) === wanted && existsSync(join(ROOT, 'dist', 'cli.js'))) return;
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  if (!step([join(ROOT, 'node_modules', '.bin', 'tsc')])) stop('The build failed; its output is above.');
  if (!step([process.execPath, join(ROOT, 'scripts', 'build-page.js')]))
    stop('The page could not be built; the output is above.');
  if (!step([process.execPath, join(ROOT, 'scripts', 'bundle.js')])) stop('The build failed; its output is above.');
  chmodSync(join(ROOT, 'dist', 'cli.js'), 0o755);
  writeFileSync(stamp, wanted);
}

/** @param {string[]} parts @returns {string} */
const digest = (parts) => createHash('sha256').update(parts.join('\n')).digest('hex');

/** @param {string} path @returns {string} */
const readStamp = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');

/** Sets up everything that the tests and the benchmarks use, and returns a runner's exit code. @param {string[]} command @returns {Promise<number>} */
export async function runWithTools(command) {
  preferManagedYtdlp();
  await ensurePrograms([
    'python3',
    'ffmpeg',
    'ffprobe',
    'aria2c',
    'redis-server',
    'script',
    'ps',
    'openssl',
    ...(findBrowser() ? [] : ['chromium']),
    ...(process.platform === 'linux' ? ['podcastparser'] : []),
    // The made-up sites run in a network namespace, which only Linux has.
    ...(process.platform === 'linux' ? ['ip', 'unshare'] : []),
    ...(process.env.YTDLP_PATH ? [] : ['yt-dlp']),
  ]);
  await ensurePackages();
  ensureBuild();
  return run(command);
}

/** Passes this script's own arguments on, and returns the exit code. @param {string[]} command @returns {number} */
export function run([program = '', ...args]) {
  return spawnSync(program, [...args, ...process.argv.slice(2)], { cwd: ROOT, stdio: 'inherit' }).status ?? 1;
}

/** Without YTDLP_PATH, the copy that autodl keeps up to date in this clone goes before the one on PATH. @returns {void} */
function preferManagedYtdlp() {
  const builds = ['unpacked/yt-dlp', 'yt-dlp'].map((name) => join(ROOT, 'data/yt-dlp/current', name));
  const managed = builds.find((path) => existsSync(path));
  if (managed && !process.env.YTDLP_PATH) process.env.YTDLP_PATH = realpathSync(managed);
}
