import { mkdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CLI, YTDLP } from '../test/support/sandbox.js';
import { median, ROUNDS, report, succeeds } from './measure.js';

const ACCOUNT = fileURLToPath(new URL('account.py', import.meta.url));

export const PEER = [YTDLP, '--ignore-config', '--no-update', '-q', '-P', 'downloads'];
export const AUTODL = [process.execPath, CLI, 'get'];

/**
 * Runs each way in turn, round after round, from empty folders, so autodl has never met the site. Returns the median
 * times. A way's `afterRun` is called after each of its runs.
 */
export async function race(box, files, ways) {
  const runs = ways.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, way] of ways.entries()) {
      if (round < (way.rounds ?? ROUNDS)) runs[index].push(await runOnce(box, files, way));
    }
  }
  for (const [index, { name }] of ways.entries()) report(name, describe(runs[index]));
  return runs.map((all) => median(all.map((run) => run.seconds)));
}

export function reportSpeed(against, ratio, least, aim) {
  const target = `at least ${least}${aim ? `; aim for ${aim}` : ''}`;
  report(`speed against ${against}`, `${ratio.toFixed(2)} times`, target, ratio >= least);
}

async function runOnce(box, files, { name, command, env, afterRun }) {
  for (const folder of ['downloads', 'data']) rmSync(join(box.dir, folder), { recursive: true, force: true });
  mkdirSync(box.downloads);
  const run = box.spawn('python3', [ACCOUNT, ...command], env);
  await succeeds(run);
  afterRun?.();
  const kept = box.files();
  if (kept.length !== files) throw new Error(`${name} gave ${kept.length} files of ${files}`);
  const bytesKept = kept.reduce((sum, file) => sum + statSync(join(box.downloads, file)).size, 0);
  const used = JSON.parse(run.stdout);
  return { ...used, writtenPerByte: used.bytesWritten / bytesKept };
}

function describe(runs) {
  const middle = (figure, digits = 2) => median(runs.map((run) => run[figure])).toFixed(digits);
  const times = runs.map((run) => run.seconds);
  const range = runs.length > 1 ? `${Math.min(...times).toFixed(2)}-${Math.max(...times).toFixed(2)}` : 'one run';
  return [
    `${middle('seconds')} s (${range})`,
    `${middle('cpuSeconds')} s of CPU`,
    `${middle('writtenPerByte')} bytes written per byte kept`,
    `largest process ${middle('largestProcessMb', 0)} MB`,
  ].join(', ');
}
