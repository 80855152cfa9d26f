import { arrivedBytes } from '../files/work-folder.ts';
import { LAPSED_ADDRESS } from '../ytdlp/failure-rules.ts';
import type { WatchedRun } from './watched-run.ts';

// The plugin warns of this. The file then has fewer bytes than before, though the run has brought some.
const STARTED_OVER = /The file changed on the server/;
const MAX_RESTARTS = 2;

/**
 * Runs yt-dlp, and again for as long as a run brings more of the media and is then refused. Its address has lapsed,
 * and a new extraction gives another. Returns the last run.
 */
export async function runWithFreshAddresses(folder: string, runYtdlp: () => Promise<WatchedRun>): Promise<WatchedRun> {
  let [before, restarts] = [0, 0];
  for (let run = await runYtdlp(); ; run = await runYtdlp()) {
    if (!wasMediaRefused(run)) return run;
    const arrived = await arrivedBytes(folder);
    const hasStartedOver = run.output.warnings.some((warning) => STARTED_OVER.test(warning));
    if (hasStartedOver) restarts++;
    if (hasStartedOver ? restarts > MAX_RESTARTS : arrived <= before) return run;
    before = arrived;
  }
}

function wasMediaRefused({ output, exitCode, kill, live }: WatchedRun): boolean {
  const hasFailedInTransfer =
    exitCode !== 0 && output.all('chosen').length > 0 && output.all('processing').length === 0;
  return (
    hasFailedInTransfer && !live && !kill.signal.aborted && output.errors.some((error) => LAPSED_ADDRESS.test(error))
  );
}
