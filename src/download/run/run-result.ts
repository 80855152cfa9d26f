import { type Attempt, failed, type Hooks, type Result } from '../../attempt/attempt.ts';
import { clipAfterEnd } from '../../media/clip.ts';
import { removeTree } from '../../utils/files.ts';
import { formatSpan } from '../../utils/format.ts';
import { commitPlan, type Plan, publish } from '../files/publish.ts';
import { stagingFolder } from '../files/staging.ts';
import { harvest } from '../verify/collect-files.ts';
import { archiveIdOfFound, readCollection } from './collection.ts';
import { warningsFor } from './extras.ts';
import { summarizeFormats } from './formats.ts';
import type { RunContext, WatchedRun } from './watched-run.ts';

const NEEDS_HTTP_PROXY =
  'Only ffmpeg can fetch this stream, and it would go around a SOCKS or HTTPS proxy. Use an http:// proxy for it';

/** Turns a finished run into the attempt's result, publishing its files if they are whole. */
export async function conclude(
  attempt: Attempt,
  hooks: Hooks,
  run: WatchedRun,
  context: RunContext,
  downloadDir: string,
): Promise<Result> {
  const { transcript, exitCode, decision, found } = run;
  if (run.kill.signal.reason === 'stall')
    return failed('network', `Nothing arrived for ${formatSpan(attempt.options.stallTimeout)}`);
  if (run.kill.signal.reason === 'error') return { kind: 'failed', failure: transcript.failure(exitCode) };
  if (run.kill.signal.aborted) return { kind: 'interrupted' };
  if (decision === 'clip-after-end') return clipAfterEnd();
  if (decision === 'live-unroutable') return failed('unsupported', NEEDS_HTTP_PROXY);
  const archiveId = found && archiveIdOfFound(found);
  if (decision === 'duplicate' && archiveId) return { kind: 'duplicate', archiveId };

  const isCollection = transcript.all('playlist').length > 0;
  const [formats] = transcript.all('formats');
  if (formats) return summarizeFormats(formats);
  if (attempt.job !== 'download' && exitCode === 0 && (attempt.job === 'formats' || !isCollection)) {
    return failed(
      'unsupported',
      attempt.job === 'list' ? 'It is one video, not a channel, playlist or feed' : 'It is a collection, not one video',
    );
  }
  const several = transcript.all('found').length > 1;
  if (!attempt.place.item && isCollection && (decision !== 'fetch' || several))
    return readCollection(transcript, attempt, exitCode);
  if (exitCode !== 0) {
    const failure = transcript.failure(exitCode);
    return context.setup.confineFfmpeg && /ffmpeg exited/.test(failure.message)
      ? failed('unsupported', NEEDS_HTTP_PROXY)
      : { kind: 'failed', failure };
  }
  return deliver(attempt, hooks, run, context, downloadDir);
}

async function deliver(
  attempt: Attempt,
  hooks: Hooks,
  run: WatchedRun,
  { folder, setup }: RunContext,
  downloadDir: string,
): Promise<Result> {
  const { live, found, transcript } = run;
  const signal = live ? run.kill.signal : hooks.signal;
  const crop = await harvest(attempt, {
    folder,
    live,
    signal,
    cutLocally: setup.cutLocally,
    lengthAnnounced: transcript.lengthAnnounced,
  });
  if (signal.aborted) return { kind: 'interrupted' };
  if (!crop) {
    if (attempt.place.item && !found) return failed('unavailable', 'It is no longer on its page');
    return failed(
      setup.userArguments.length > 0 ? 'no_format' : 'unknown',
      'yt-dlp ended without a file; a filter in YTDLP_ARGS may have skipped it',
    );
  }
  if (crop.kind === 'failed') {
    if (!live) removeTree(folder);
    return crop;
  }
  const warnings = warningsFor(attempt, run, setup.dropped, crop.files);
  const endedBy = live && hooks.signal.aborted && !hooks.stop.aborted ? 'shutdown' : undefined;
  if (endedBy) warnings.push('The recording ended because autodl was stopped.');
  const archiveId = found && archiveIdOfFound(found);
  return handOver(
    { kind: 'files', title: crop.title, files: crop.files, warnings, live, endedBy, archiveId },
    attempt,
    hooks,
    downloadDir,
  );
}

/** Moves verified files into view, if the attempt still owns its task. */
export async function handOver(plan: Plan, attempt: Attempt, hooks: Hooks, downloadDir: string): Promise<Result> {
  if (!(await hooks.confirm())) return { kind: 'interrupted' };
  return publish(await commitPlan(stagingFolder(downloadDir, attempt.key), plan), downloadDir, attempt);
}
