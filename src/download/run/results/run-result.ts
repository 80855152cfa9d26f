import type { Attempt } from '../../../attempt/attempt.ts';
import type { Hooks } from '../../../attempt/executor.ts';
import type { Result } from '../../../attempt/outcome.ts';
import { failed } from '../../../attempt/outcome.ts';
import { clipAfterEnd } from '../../../media/clip.ts';
import { formatSpan } from '../../../utils/format.ts';
import type { RunContext, WatchedRun } from '../watched-run.ts';
import { archiveIdOfFound, readCollection } from './collection.ts';
import { explainFailedRun, finishedInPart } from './failed-run.ts';
import { summarizeFormats } from './formats.ts';
import { isMix, mixRefusal } from './mix.ts';

const NEEDS_HTTP_PROXY =
  'Only ffmpeg can fetch this stream, and it would go around a SOCKS or HTTPS proxy. Use an http:// proxy for it';

/** The attempt's result after a run that listed something, was turned down or failed. Undefined when it downloaded. */
export async function resultWithoutFiles(
  attempt: Attempt,
  hooks: Hooks,
  run: WatchedRun,
  context: RunContext,
): Promise<Result | undefined> {
  const { output, exitCode, decision, found } = run;
  if (attempt.job === 'list' && isMix(attempt, output)) return mixRefusal();
  if (run.kill.signal.reason === 'stall') {
    const { failure } = failed('network', `Nothing arrived for ${formatSpan(attempt.options.stallTimeout)}`);
    return explainFailedRun(failure, attempt, run, { folder: context.folder, signal: hooks.signal });
  }
  if (run.kill.signal.reason === 'error') return { kind: 'failed', failure: output.failure(exitCode) };
  if (run.kill.signal.aborted) return { kind: 'interrupted' };
  if (decision === 'clip-after-end') return clipAfterEnd();
  if (decision === 'live-unroutable') return failed('unsupported', NEEDS_HTTP_PROXY);
  const archiveId = found && archiveIdOfFound(found);
  // A live stream has no archive id, and is turned down when it has to wait for a slot.
  if (decision === 'duplicate') return { kind: 'duplicate', archiveId: archiveId ?? '' };

  const isCollection = output.all('playlist').length > 0;
  const [formats] = output.all('formats');
  if (formats) return summarizeFormats(formats);
  if (attempt.job !== 'download' && exitCode === 0 && (attempt.job === 'formats' || !isCollection)) {
    return failed(
      'unsupported',
      attempt.job === 'list' ? 'It is one video, not a channel, playlist or feed' : 'It is a collection, not one video',
    );
  }
  const several = output.all('found').length > 1;
  if (!attempt.position.item && isCollection && (decision !== 'fetch' || several))
    return readCollection(output, attempt, exitCode);
  if (exitCode !== 0 && !finishedInPart(attempt, run)) {
    const failure = output.failure(exitCode);
    return context.setup.confineFfmpeg && /ffmpeg exited/.test(failure.message)
      ? failed('unsupported', NEEDS_HTTP_PROXY)
      : explainFailedRun(failure, attempt, run, { folder: context.folder, signal: hooks.signal });
  }
  return undefined;
}
