import type { Attempt } from '../../attempt/attempt.ts';
import type { Hooks } from '../../attempt/executor.ts';
import { BROADCAST_OVER, type Result } from '../../attempt/outcome.ts';
import { removeAll } from '../../utils/disk/disk.ts';
import { feedResult } from '../feeds/feed-result.ts';
import type { Fetched } from '../fetched.ts';
import { prepareWorkFolder } from '../files/work-folder.ts';
import { wasFfmpegStopped } from '../ytdlp/plugin-safety.ts';
import { extraToDrop } from './extras.ts';
import { runWithFreshAddresses } from './fresh-addresses.ts';
import { runUntilNothingMoreArrives } from './partial.ts';
import { BroadcastRecorder, type FetchedRun } from './record-broadcast.ts';
import { skippedResult, unreportedSkip, withFilteredEntries } from './results/filters.ts';
import { nothingBetterResult } from './results/quality.ts';
import { readFetched } from './results/read-fetched.ts';
import { refusedResult } from './results/refusal.ts';
import { resultWithoutFiles } from './results/run-result.ts';
import { type RunContext, WatchedRun } from './watched-run.ts';

/** Runs yt-dlp as often as the attempt needs. Gives the files that it fetched, or the result when there are none. */
export async function fetchDownload(attempt: Attempt, hooks: Hooks, context: RunContext): Promise<Fetched | Result> {
  const first = await fetchOnce(attempt, hooks, context);
  return first.run.live ? new BroadcastRecorder(attempt, hooks, context, fetchOnce).recordAfter(first) : first.result;
}

async function fetchOnce(attempt: Attempt, hooks: Hooks, context: RunContext): Promise<FetchedRun> {
  const run = await runUntilNothingMoreArrives(attempt, context.folder, (keepMedia) =>
    runWithFreshAddresses(context.folder, () => runDroppingFailedExtras(attempt, hooks, context, keepMedia)),
  );
  if (run.isBroadcastOver) {
    await removeAll(context.folder);
    return { run, result: { kind: 'skipped', reason: BROADCAST_OVER } };
  }
  const result =
    refusedResult(run, context.setup.safety) ??
    (await nothingBetterResult(run, context)) ??
    skippedResult(run) ??
    unreportedSkip(run, context.setup) ??
    (await feedResult(run, context.folder)) ??
    (await resultWithoutFiles(attempt, hooks, run, context));
  return { run, result: result ? withFilteredEntries(result, run) : await readFetched(run, hooks, context) };
}

/** Runs yt-dlp, and again without each extra that fails, or without a video that can be copied. Returns the last run. */
async function runDroppingFailedExtras(
  attempt: Attempt,
  hooks: Hooks,
  context: RunContext,
  keepMedia = false,
): Promise<WatchedRun> {
  const { folder, setup, log } = context;
  if (!keepMedia) await prepareWorkFolder(folder, setup.aria2c ? 'aria2c' : 'native');
  const run = new WatchedRun(attempt, hooks, context);
  await run.run();
  log.lines.push(...run.output.lines, `yt-dlp exit code: ${run.exitCode ?? 'none, it was killed'}`);
  log.staleCookies ||= run.output.staleCookies;
  if (wasFfmpegStopped(setup.safety, run.output.errors)) {
    // RATE_LIMIT does not hold for a recording, which is known to be one only now.
    if (!run.live || setup.safety.secrets) return run;
    setup.safety = { ...setup.safety, rateLimit: false };
    return runDroppingFailedExtras(attempt, hooks, context);
  }
  const extra = extraToDrop(attempt, run, setup.dropped);
  if (!extra && !run.source) return run;
  if (extra) setup.dropped.add(extra);
  setup.source ??= run.source;
  return runDroppingFailedExtras(attempt, hooks, context);
}
