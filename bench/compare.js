import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { CLI } from '../test/support/sandbox.js';
import { inSandbox, median, ROUNDS } from './measure.js';

/** The `dist/cli.js` of another build, such as a release, which is then measured in the same run. */
const BASELINE = process.env.BENCH_BASELINE && resolve(process.env.BENCH_BASELINE);
if (BASELINE && !existsSync(BASELINE)) throw new Error(`BENCH_BASELINE names ${BASELINE}, which does not exist`);

/**
 * Runs `work` on this build, and gives its figures as `own`. With a baseline, the two builds take turns for some
 * rounds, so that a change in the machine's load meets both, and each figure is the median.
 */
export async function besideBaseline(work) {
  if (!BASELINE) return { own: await onBuild(CLI, work) };
  const [own, baseline] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    own.push(await onBuild(CLI, work));
    baseline.push(await onBuild(BASELINE, work));
  }
  return { own: medians(own), baseline: medians(baseline) };
}

const onBuild = (cli, work) =>
  inSandbox((box) => {
    box.start = (args, env) => box.spawn(process.execPath, [cli, ...args], env);
    return work(box);
  });

const medians = (runs) =>
  Object.fromEntries(Object.keys(runs[0]).map((name) => [name, median(runs.map((run) => run[name]))]));
