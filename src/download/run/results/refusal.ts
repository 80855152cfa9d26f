import type { ResultOf } from '../../../attempt/outcome.ts';
import {
  refusalOfFfmpeg,
  refusalOfPassword,
  refusalOfRateLimit,
  type SafetyNeeds,
  wasFfmpegStopped,
} from '../../ytdlp/plugin-safety.ts';
import type { WatchedRun } from '../watched-run.ts';

/** The result of a run that needed a safety part of the plugin, which was off. */
export function refusedResult(run: WatchedRun, needs: SafetyNeeds): ResultOf<'failed'> | undefined {
  const { offParts, output, decision, exitCode } = run;
  if (wasFfmpegStopped(needs, output.errors)) return refusalOfFfmpeg(needs, offParts);
  if (decision === 'refused') return refusalOfPassword(needs, offParts) ?? refusalOfRateLimit(needs, offParts);
  // A site that got no password turns the request down before anything is found.
  const isTurnedDown = exitCode === 1 && !run.found;
  return isTurnedDown ? refusalOfPassword(needs, offParts) : undefined;
}
