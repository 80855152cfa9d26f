import { mkdirSync, rmSync } from 'node:fs';
import { CLI, YTDLP } from '../test/support/sandbox.js';
import { median, ROUNDS, report, seconds, succeeds } from './measure.js';

export const PEER = [YTDLP, '--ignore-config', '--no-update', '-q', '-P', 'downloads'];
export const AUTODL = [process.execPath, CLI, 'get'];

/** Runs each way in turn, round after round, from empty folders. Returns the medians. */
export async function race(box, files, ways) {
  const times = ways.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { command, env, rounds = ROUNDS }] of ways.entries()) {
      if (round >= rounds) continue;
      for (const folder of ['downloads', 'data']) rmSync(`${box.dir}/${folder}`, { recursive: true, force: true });
      mkdirSync(box.downloads);
      times[index].push(await seconds(() => succeeds(box.spawn(command[0], command.slice(1), env))));
      if (box.files().length !== files)
        throw new Error(`${ways[index].name} gave ${box.files().length} files of ${files}`);
    }
  }
  for (const [index, { name }] of ways.entries()) {
    const all = times[index];
    report(
      name,
      `${median(all).toFixed(2)} s (${all.length > 1 ? `${Math.min(...all).toFixed(2)}-${Math.max(...all).toFixed(2)}` : 'one run'})`,
    );
  }
  return times.map(median);
}
