import type { Result, ResultOf } from '../../../attempt/outcome.ts';
import { findOffPart } from '../../../attempt/plugin-parts.ts';
import type { Setup } from '../../ytdlp/arguments.ts';
import type { WatchedRun } from '../watched-run.ts';
import { describeFiltered, filteredOut } from './facts.ts';

/** yt-dlp's exit code after a --break option. */
const STOPPED_EARLY = 101;

/** The result of a run in which the user's filters left nothing to download. */
export function skippedResult(run: WatchedRun): ResultOf<'skipped'> | undefined {
  if (run.decision === 'filtered' && run.found) return filteredOut(run.attempt, run.found);
  const filtered = run.pluginReports('filtered');
  const [first] = filtered;
  if (!first || run.exitCode !== 0 || run.output.all('processing').length > 0) return undefined;
  const [playlist] = run.output.all('playlist');
  const isOneVideo = run.decision === 'fetch' && run.output.all('found').length === 1;
  const isEmptyListing = !run.found && run.attempt.job === 'download';
  if (!isOneVideo && !isEmptyListing) return undefined;
  if (filtered.length > 1)
    return { kind: 'skipped', title: playlist?.title, reason: `${leftOut(filtered.length)} That is all of them.` };
  return { kind: 'skipped', title: first.title, reason: describeFiltered(first.reason) };
}

/** Without the plugin's part, a filter shows only in that yt-dlp finds one video and ends with no file and no error. */
export function unreportedSkip(run: WatchedRun, { hasUserFilters }: Setup): ResultOf<'skipped'> | undefined {
  if (!hasUserFilters || !findOffPart(run.offParts, 'filters')) return undefined;
  const { decision, exitCode, output } = run;
  const isOneVideo = decision === 'fetch' && output.all('found').length === 1;
  const hasEndedWell = (exitCode === 0 || exitCode === STOPPED_EARLY) && output.errors.length === 0;
  if (!isOneVideo || !hasEndedWell || output.all('processing').length > 0) return undefined;
  return { kind: 'skipped', title: run.found?.title, reason: 'A filter in YTDLP_ARGS turned it down.' };
}

/** Counts what a filter took out of a listing: a subscription's entries, or a whole nested collection. */
export function withFilteredEntries(result: Result, run: WatchedRun): Result {
  const count = run.pluginReports('filtered').filter(({ inListing }) => inListing).length;
  if (result.kind !== 'entries' || count === 0) return result;
  return { ...result, warnings: [...result.warnings, leftOut(count)] };
}

const leftOut = (count: number): string =>
  `A filter in YTDLP_ARGS left out ${count} ${count === 1 ? 'entry' : 'entries'}.`;
