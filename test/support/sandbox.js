import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import Sqlite from 'better-sqlite3';
import { Origin } from './origin.js';
import { freePort } from './proxies.js';
import { ADMIN, Telegram, TOKEN } from './telegram.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.js');
export const PLUGINS = join(ROOT, 'test/support/plugins');
export const CAN_MOUNT = process.getuid() === 0 && spawnSync('unshare', ['-m', 'true']).status === 0;
export const YTDLP = process.env.YTDLP_PATH ?? 'yt-dlp';

/** Waits for a truthy value, and returns it. */
export async function until(condition, what = () => String(condition), seconds = 45) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; ) {
    const began = performance.now();
    const value = await condition();
    if (value) return value;
    // A costly condition, such as a look at every process, must leave the CPU to what it waits for.
    await sleep(Math.min(25 + 5 * (performance.now() - began), 150));
  }
  throw new Error(`Timed out waiting for ${what()}`);
}

/** A folder with an origin, in which the built program runs as a user would run it. */
export class Sandbox {
  cleanups = [];

  static async create(settings = {}) {
    const box = new Sandbox();
    box.dir = realpathSync(mkdtempSync(join(tmpdir(), 'autodl-test-')));
    box.downloads = join(box.dir, 'downloads');
    box.database = join(box.dir, 'data/queue/autodl.db');
    box.origin = box.own(await Origin.start());
    box.env = {
      ...{
        PATH: process.env.PATH,
        HOME: box.dir,
        LANG: 'C.UTF-8',
        PYTHONPATH: PLUGINS,
        PYTHONPYCACHEPREFIX: process.env.PYTHONPYCACHEPREFIX,
      },
      ...{
        YTDLP_PATH: process.env.YTDLP_PATH,
        YTDLP_AUTO_UPDATE: 'false',
        YTDLP_UPDATE_URL: box.origin.url('/release'),
      },
      ...{
        TELEGRAM_API_ROOT: box.origin.url('/no-telegram'),
        TELEGRAM_PACE_SECONDS: '0.02',
        RETRY_SLEEP: '0.02',
        MIN_DISK_SPACE_GB: '0',
      },
      // Marks every process that descends from this sandbox.
      SANDBOX: box.dir,
      ...settings,
    };
    return box;
  }

  own(thing) {
    this.cleanups.push(() => thing.close());
    return thing;
  }

  write(name, content, mode) {
    const path = join(this.dir, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { mode });
    return path;
  }

  spawn(program, args, env, options) {
    const child = spawn(program, args, { cwd: this.dir, env: { ...this.env, ...env }, ...options });
    const run = { child, stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        run[name] += text;
      });
    }
    child.stdin.on('error', () => {});
    run.exited = once(child, 'close').then(([code]) => Object.assign(run, { code }));
    run.stop = (signal = 'SIGTERM') => {
      child.kill(signal);
      return run.exited;
    };
    this.cleanups.push(() => run.stop('SIGKILL'));
    return run;
  }

  start(args, env) {
    return this.spawn(process.execPath, [CLI, ...args], env);
  }

  cli(args, env, input) {
    const run = this.start(args, env);
    run.child.stdin.end(input);
    return run.exited;
  }

  async json(args, env) {
    return JSON.parse((await this.cli([...args, '--json'], env)).stdout);
  }

  async withTelegram() {
    this.telegram ??= this.own(await Telegram.start());
    return { TELEGRAM_API_ROOT: this.telegram.root, TELEGRAM_BOT_TOKEN: TOKEN, TELEGRAM_ADMIN_IDS: String(ADMIN) };
  }

  async bot(env, args = ['run']) {
    const run = this.start(args, { ...(await this.withTelegram()), ...env });
    this.lastBot = run;
    await until(
      () => run.stdout.includes('Listening as'),
      () => `the bot to start:\n${run.stdout}${run.stderr}`,
    );
    return run;
  }

  /** Waits for a message of the bot's that matches, among those after `since`. */
  sees(pattern, since = 0) {
    const matches = (message) =>
      message.id > since && (typeof pattern === 'function' ? pattern(message) : pattern.test(message.text));
    const describe = () =>
      `${pattern} in:\n${this.telegram.messages.map(({ text }) => text).join('\n---\n')}\n${this.lastBot?.stdout}${this.lastBot?.stderr}`;
    return until(() => this.telegram.messages.find(matches), describe);
  }

  say(text, pattern = /./, options = {}) {
    return this.sees(pattern, this.telegram.send(text, options).message_id);
  }

  /** Waits until the bot has read every update, and has sent every first card and every notice. Answers go before those. */
  settled() {
    const owed = `SELECT 1 FROM inbox WHERE NOT done
      UNION ALL SELECT 1 FROM batches WHERE chat_id IS NOT NULL AND card_id IS NULL AND state <> 'closed'
      UNION ALL SELECT 1 FROM notices
      UNION ALL SELECT 1 FROM events WHERE id > (SELECT value + 0 FROM state WHERE key = 'last event in chat')`;
    return until(() => this.telegram.updates.length === 0 && this.query(owed).length === 0);
  }

  query(sql, ...parameters) {
    if (!existsSync(this.database)) return [];
    const db = new Sqlite(this.database, { readonly: true });
    try {
      return db.prepare(sql).all(...parameters);
    } catch (error) {
      if (/no such table|locked/.test(error.message)) return [];
      throw error;
    } finally {
      db.close();
    }
  }

  tasks() {
    return this.query('SELECT * FROM tasks ORDER BY id');
  }

  /** Waits until that many tasks have the status, and returns all tasks. */
  async reaches(status, count = 1, seconds = undefined) {
    const describe = () =>
      `${count} ${status}: ${JSON.stringify(
        this.tasks()
          .slice(0, 30)
          .map((task) => [task.status, task.error_message]),
      )}\n${this.lastBot?.stdout.slice(-3000)}`;
    await until(
      () => this.query('SELECT count(*) AS n FROM tasks WHERE status = ?', status)[0]?.n >= count,
      describe,
      seconds,
    );
    return this.tasks();
  }

  /** What a person sees in the download folder. */
  files(folder = this.downloads) {
    const names = existsSync(folder)
      ? readdirSync(folder).filter((name) => !['.autodl', '.autodl-trash'].includes(name))
      : [];
    return names
      .flatMap((name) =>
        statSync(join(folder, name)).isDirectory()
          ? this.files(join(folder, name)).map((inner) => `${name}/${inner}`)
          : name,
      )
      .sort();
  }

  read(name) {
    return readFileSync(join(this.downloads, name));
  }

  staged() {
    try {
      return readdirSync(join(this.downloads, '.autodl'), { recursive: true });
    } catch (error) {
      return error.code === 'ENOENT' && !existsSync(join(this.downloads, '.autodl')) ? [] : this.staged();
    }
  }

  /** Waits until a partial file has bytes in it. */
  partial() {
    const size = (name) => statSync(join(this.downloads, '.autodl', name), { throwIfNoEntry: false })?.size;
    return until(() => this.staged().find((name) => name.endsWith('.part') && size(name) > 0));
  }

  /** The live processes that descend from this sandbox, wherever they have been reparented. */
  processes() {
    return readdirSync('/proc')
      .filter((name) => /^\d+$/.test(name))
      .flatMap((pid) => {
        try {
          const isOurs =
            readFileSync(`/proc/${pid}/environ`, 'utf8').includes(`SANDBOX=${this.dir}\0`) ||
            readlinkSync(`/proc/${pid}/cwd`).startsWith(`${this.dir}/`);
          return isOurs
            ? {
                pid: Number(pid),
                command: readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' '),
                cwd: readlinkSync(`/proc/${pid}/cwd`),
              }
            : [];
        } catch {
          return [];
        }
      });
  }

  /** Those that are working in a staging folder. */
  downloaders() {
    return this.processes().filter(({ cwd }) => cwd.includes('/.autodl/'));
  }

  async redis(port, ...options) {
    const actual = port ?? (await freePort());
    const password = 'r3dis-s3cret';
    const settings = this.write(
      'redis.conf',
      [`port ${actual}`, 'bind 127.0.0.1', 'save ""', `requirepass ${password}`, ...options].join('\n'),
    );
    const run = this.spawn('redis-server', [settings], { SANDBOX: '' });
    await until(
      () => run.stdout.includes('Ready to accept'),
      () => run.stdout,
    );
    return Object.assign(run, { port: actual, url: `redis://:${password}@127.0.0.1:${actual}` });
  }

  async close() {
    for (const cleanup of this.cleanups.reverse()) await cleanup();
    rmSync(this.dir, { recursive: true, force: true, maxRetries: 10 });
  }
}

export const ytdlpVersion = () => execFileSync(YTDLP, ['--version'], { encoding: 'utf8' }).trim();
