import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { PLUGINS, Sandbox } from '../test/support/sandbox.js';

/** Undoes the shortcuts that tests take, so that autodl runs on its default settings. */
const DEFAULTS = { RETRY_SLEEP: '', MIN_DISK_SPACE_GB: '', TELEGRAM_PACE_SECONDS: '' };

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export async function inSandbox(work, settings) {
  const box = await Sandbox.create({ ...DEFAULTS, ...settings });
  box.env.PYTHONPATH = extractorAlone(box);
  try {
    return await work(box);
  } finally {
    await box.close();
  }
}

/** The tests' extractor without their cache of compiled patterns, which a user's yt-dlp does not have. */
function extractorAlone(box) {
  const folder = join(box.dir, 'plugins');
  mkdirSync(folder);
  symlinkSync(join(PLUGINS, 'yt_dlp_plugins'), join(folder, 'yt_dlp_plugins'));
  return folder;
}

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export async function succeeds(run) {
  const { code, stdout, stderr } = await run.exited;
  if (code !== 0) throw new Error(`Exit ${code}: ${stdout.slice(-500)}${stderr.slice(-500)}`);
}

export function report(what, figure, target, met) {
  console.log(
    `  ${what.padEnd(52)} ${figure.padEnd(24)} ${target ? `${met ? 'met' : 'MISSED'}: ${target}` : ''}`.trimEnd(),
  );
  if (target && !met) process.exitCode = 1;
}

/** Megabytes of `Rss`, or of `Pss`, which splits shared pages among the processes that share them. */
export function memoryOf(pid, kind) {
  try {
    return (
      Number(new RegExp(`^${kind}: +(\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))[1]) / 1024
    );
  } catch {
    return 0;
  }
}

export function cpuSecondsOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

export const milliseconds = (values) => `${median(values).toFixed(1)} ms (worst ${Math.max(...values).toFixed(1)})`;
