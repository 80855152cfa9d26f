import { randomInt } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pino } from 'pino';
import { test as base } from 'vitest';
import { loadConfig } from '../../src/config.ts';
import { Database } from '../../src/database/database.ts';
import { openLocalWorker } from '../../src/download/local-worker.ts';
import { Ytdlp } from '../../src/download/ytdlp/ytdlp.ts';
import { identify } from '../../src/links/identity.ts';
import { modeFromWords } from '../../src/links/mode.ts';
import { optionsOf } from '../../src/queue/dispatch/attempts.ts';
import { openCore } from '../../src/service/open-core.ts';
import { makePrivateFolder } from '../../src/utils/files.ts';
import { PLUGINS, Sandbox } from './sandbox.js';

export const silent = pino({ enabled: false });

/** Gives each test a sandbox, and takes it down afterwards. */
export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
  box: async ({}, use) => {
    const box = await Sandbox.create();
    await use(box);
    await box.close();
  },
});

export const configIn = (box, settings) =>
  loadConfig({ ...box.env, DATA_DIR: `${box.dir}/data`, DOWNLOAD_DIR: box.downloads, ...settings });

/** The sandbox's queue in this process, on a clock that the test moves. */
export function coreIn(box, settings) {
  const time = { now: 1_000_000 };
  const config = configIn(box, settings);
  createDatabase(config.DB_PATH);
  const core = openCore(config, () => time.now);
  box.own(core.db);
  return Object.assign(core, { time });
}

let emptyDatabase;

/** Copying an empty database is many times quicker than running the migrations again. */
function createDatabase(path) {
  if (existsSync(path)) return;
  if (emptyDatabase) {
    makePrivateFolder(dirname(path));
    writeFileSync(path, emptyDatabase, { mode: 0o600 });
  } else {
    new Database(path).close();
    emptyDatabase = readFileSync(path);
  }
}

let shared;

/** One warm yt-dlp serves a whole test file, which also shows that nothing leaks between attempts. */
export function workerIn(box, settings) {
  process.env.PYTHONPATH = PLUGINS;
  const config = configIn(box, settings);
  const isOwn = settings && Object.keys(settings).some((name) => /^YTDLP_(?!ARGS)/.test(name));
  shared ??= new Ytdlp({ ...configIn(box), DATA_DIR: '/nonexistent' }, silent);
  const ytdlp = isOwn ? box.own(new Ytdlp(config, silent)) : shared;
  const machine = openLocalWorker(config, ytdlp, { get() {}, set() {} }, silent);
  return { ...machine, config, ...driverFor(machine.executor, config) };
}

export async function closeSharedYtdlp() {
  await shared?.close();
  shared = undefined;
}

/** Runs attempts on an executor as the pool would. */
export function driverFor(executor, config) {
  const begin = (url, { words = '', hooks, ...rest } = {}) => {
    const attempt = {
      key: `0000abcd-${randomInt(1e9)}`,
      turn: 1,
      job: 'download',
      url,
      site: identify(url).site,
      mode: modeFromWords(words),
      position: {},
      options: optionsOf({ config }),
      ...rest,
    };
    const [end, stop, progress] = [new AbortController(), new AbortController(), []];
    const defaults = {
      onProgress: (event) => progress.push(event),
      route: async () => ({}),
      admit: async () => true,
      confirm: async () => true,
      mayAdopt: async () => false,
    };
    return {
      attempt,
      end,
      stop,
      progress,
      outcome: executor.run(attempt, { ...defaults, signal: end.signal, stop: stop.signal, ...hooks }),
    };
  };
  return { begin, fetch: (url, options) => begin(url, options).outcome };
}

export const cookieFile = (value, { domain = '127.0.0.1', expires = 4_000_000_000 } = {}) =>
  `# Netscape HTTP Cookie File\n${domain}\tFALSE\t/\tFALSE\t${expires}\tsession\t${value}\n`;
