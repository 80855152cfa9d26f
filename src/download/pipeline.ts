import type { Attempt } from '../attempt/attempt.ts';
import type { Hooks } from '../attempt/executor.ts';
import type { Result } from '../attempt/outcome.ts';
import { removeAll } from '../utils/disk/disk.ts';
import type { Fetched } from './fetched.ts';
import { placeDownload } from './files/placing/place-download.ts';
import { finishDownload } from './finish/finish-download.ts';
import { withAssembledParts } from './run/assemble-fetched.ts';
import { readChannelPage } from './run/channel-page.ts';
import { fetchDownload } from './run/fetch-download.ts';
import type { RunContext } from './run/watched-run.ts';
import { verifyDownload } from './verify/verify-download.ts';

/** The stages of an attempt: fetch, verify, finish, place. A stage that has no files to pass on gives the result. */
export async function runPipeline(
  attempt: Attempt,
  hooks: Hooks,
  context: RunContext,
  downloadDir: string,
): Promise<Result> {
  const arrived = await fetchDownload(attempt, hooks, context);
  if (arrived.kind !== 'fetched') return arrived;

  const signal = signalAfterFetch(arrived, hooks);
  const fetched = await withAssembledParts(arrived, attempt.mode, signal);
  const verified = await verifyDownload(fetched, attempt.mode, signal);
  if (verified.kind !== 'verified') return giveUp(verified, fetched, signal);

  const readChannel = (url: string) => readChannelPage(url, context, signal);
  const plan = await finishDownload({ attempt, hooks, fetched, verified, downloadDir, signal, readChannel });
  if (plan.kind !== 'files') return giveUp(plan, fetched, signal);

  return placeDownload(plan, fetched, attempt, hooks, downloadDir);
}

/** A recording cannot be fetched again, so only its deadline ends the work on it. */
function signalAfterFetch({ live, finishBy }: Fetched, hooks: Hooks): AbortSignal {
  if (!live) return hooks.signal;
  return finishBy ? AbortSignal.timeout(Math.max(finishBy - Date.now(), 0)) : new AbortController().signal;
}

/** Files that have failed are removed, so that the next attempt does not resume them. A recording is salvaged instead. */
async function giveUp(result: Result, { folder, live }: Fetched, signal: AbortSignal): Promise<Result> {
  if (signal.aborted) return { kind: 'interrupted' };
  if (result.kind === 'failed' && !live) await removeAll(folder);
  return result;
}
