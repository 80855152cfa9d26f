import { readFileSync, renameSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { tagged } from './media.js';

const WRONG_CLOCK = new URL('./wrong-clock.js', import.meta.url);
const MONTH_SECONDS = 30 * 86_400;
const BLOCKED_FOLDER = 'blocked';

/** How a bad link is answered, every time. */
const REFUSALS = {
  limited: (_, response) => response.writeHead(429).end(),
  suspected: (_, response) => response.end(JSON.stringify({ error: 'Sign in to confirm you are not a bot' })),
  private: (_, response) =>
    response.end(JSON.stringify({ error: 'This video is only available for registered users' })),
};

/** Faults of a chaos run that must stop only themselves: bad links, a bad folder, and disturbances of the service. */
export class ChaosFaults {
  /** How many second services and restores were let in beside the running service. */
  intruders = 0;
  failedBackups = 0;
  /** Downloaded by `get`, beside the service. */
  extraIds = [];
  disturbed = 0;

  constructor(box, tasks) {
    this.box = box;
    const { origin } = box;
    const numbers = Array.from({ length: Math.ceil(tasks / 200) }, (_, index) => index);
    this.badLinks = numbers.flatMap((number) =>
      Object.entries(REFUSALS).map(([name, refuse], index) => {
        origin.route(`/api/${name}${number}`, refuse);
        return origin.url(`/watch/${name}${number}`, 1 + ((number + index) % 2));
      }),
    );
    this.blockedIds = numbers.map((number) => `blocked${number}`);
    this.lines = [...this.badLinks, ...this.blockedIds.map((id) => `${origin.video(id)} folder:${BLOCKED_FOLDER}`)];
    // A file in the folder's place stops root too, which missing rights would not.
    box.write(`downloads/${BLOCKED_FOLDER}`, '');
    this.settings = {
      // Few attempts and short holds, so that the bad tasks end within a minute.
      MAX_RETRIES: '8',
      SITE_HOLD_SECONDS: '0.05',
      NODE_OPTIONS: `--import=${WRONG_CLOCK}`,
      CLOCK_SHIFT_FILE: this.shiftClock(0),
    };
  }

  /** Does the next of the disturbances to a service that runs with these settings. */
  async disturb(settings) {
    const disturbances = [
      () => this.jumpClock(MONTH_SECONDS),
      () => this.lockDatabase(),
      () => this.runBeside(settings),
      () => this.jumpClock(-MONTH_SECONDS),
    ];
    await disturbances[this.disturbed++ % disturbances.length]();
  }

  /** Mends the folder and retries its tasks, once every task has ended. */
  async mendFolder(settings) {
    rmSync(`${this.box.downloads}/${BLOCKED_FOLDER}`);
    const blocked = this.box.tasks().filter(({ mode }) => mode.includes(BLOCKED_FOLDER));
    for (const { id } of blocked) await this.box.cli(['retry', String(id)], settings);
  }

  report() {
    const { box } = this;
    const names = [
      ...this.extraIds.map((id) => [id, `Video ${id} [${id}].mp4`]),
      ...this.blockedIds.map((id) => [id, `${BLOCKED_FOLDER}/Video ${id} [${id}].mp4`]),
    ];
    const files = box.files();
    const isWhole = ([id, name]) => files.includes(name) && readFileSync(`${box.downloads}/${name}`).equals(tagged(id));
    const failed = box.tasks().flatMap(({ status, url }) => (status === 'failed' ? [url] : []));
    return {
      'bad links that did not fail': this.badLinks.filter((link) => !failed.includes(link)).length,
      'good links that failed': failed.filter((link) => !this.badLinks.includes(link)).length,
      'files missing from get or the mended folder': names.filter((name) => !isWhole(name)).length,
      'second services and restores let in': this.intruders,
      'failed backups': this.failedBackups,
    };
  }

  async jumpClock(seconds) {
    this.shiftClock(seconds);
    await sleep(2500);
    this.shiftClock(0);
  }

  shiftClock(seconds) {
    const path = `${this.box.dir}/clock-shift`;
    renameSync(this.box.write('clock-shift.new', String(seconds)), path);
    return path;
  }

  async lockDatabase() {
    const sqlite = new Sqlite(this.box.database, { timeout: 30_000 });
    sqlite.exec('BEGIN IMMEDIATE');
    await sleep(2500);
    sqlite.close();
  }

  async runBeside(settings) {
    const { box } = this;
    const id = `beside${this.extraIds.length}`;
    this.extraIds.push(id);
    const second = box.start(['run'], settings);
    const get = box.cli(['get', box.origin.video(id)], settings);
    const backup = await box.cli(['backup', `${id}.db`], settings);
    const restore = await box.cli(['restore', `${id}.db`], settings);
    await Promise.race([second.exited, sleep(30_000, undefined, { ref: false })]);
    await Promise.all([second.stop('SIGKILL'), get]);
    this.failedBackups += Number(backup.code !== 0);
    this.intruders += Number(!second.stderr.includes('already using')) + Number(restore.code === 0);
  }
}
