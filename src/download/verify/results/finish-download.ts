import type { Attempt } from '../../../attempt/attempt.ts';
import type { Hooks } from '../../../attempt/executor.ts';
import type { Result } from '../../../attempt/outcome.ts';
import { failed } from '../../../attempt/outcome.ts';
import { removeAll } from '../../../utils/disk/disk.ts';
import type { Plan } from '../../files/placing/plan.ts';
import { confirmAndPublish } from '../../files/placing/publish.ts';
import { isSourceItself } from '../../run/copy.ts';
import { addCovers } from '../../run/extras/covers.ts';
import { warningsFor } from '../../run/extras/extras.ts';
import { archiveIdOfFound } from '../../run/results/collection.ts';
import type { RunContext, WatchedRun } from '../../run/watched-run.ts';
import { collectFiles } from './collect-files.ts';

/** Verifies what a run downloaded, and publishes it. */
export async function finishDownload(
  attempt: Attempt,
  hooks: Hooks,
  run: WatchedRun,
  context: RunContext,
  downloadDir: string,
): Promise<Result> {
  const { folder, setup } = context;
  const { live, found, output } = run;
  const signal = live ? run.kill.signal : hooks.signal;
  const collected = await collectFiles(
    attempt,
    {
      folder,
      live,
      signal,
      cutLocally: setup.cutLocally,
      lengthAnnounced: output.lengthAnnounced,
      transfers: output.transfers,
    },
    setup.source,
  );
  if (signal.aborted) return { kind: 'interrupted' };
  if (!collected) {
    if (attempt.position.item && !found) return failed('unavailable', 'It is no longer on its page');
    return failed(setup.userArguments.length > 0 ? 'no_format' : 'unknown', 'yt-dlp ended without a file');
  }
  if (collected.kind === 'failed') {
    if (!live) await removeAll(folder);
    return collected;
  }
  collected.files = await addCovers(attempt, collected.files, { folder, setup }, signal);
  if (signal.aborted) return { kind: 'interrupted' };
  const warnings = [...collected.warnings, ...warningsFor(attempt, run, setup.dropped, collected.files)];
  const endedBy = live && hooks.signal.aborted && !hooks.stop.aborted ? 'shutdown' : undefined;
  if (endedBy) warnings.push('The recording ended because autodl was stopped.');
  const archiveId = found && archiveIdOfFound(found);
  const { title, files, details, done, titleInName } = collected;
  const usual: Plan = { kind: 'files', title, files, details, warnings, live, endedBy, archiveId };
  const plan = attempt.options.isTv
    ? await (await import('../../tv/episode-plan.ts')).episodePlan(usual, {
        attempt,
        hooks,
        context,
        done,
        titleInName,
        downloadDir,
        signal,
      })
    : usual;
  if (!plan || signal.aborted) return { kind: 'interrupted' };
  if (setup.source && isSourceItself(plan, setup.source, downloadDir))
    return { kind: 'duplicate', archiveId: archiveId ?? '', itemId: setup.source.itemId };
  return confirmAndPublish(plan, attempt, hooks, downloadDir);
}
