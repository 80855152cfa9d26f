import type { LookUp } from '../attempt/executor.ts';
import { expectResult } from '../attempt/expect-result.ts';
import type { ResultOf } from '../attempt/outcome.ts';
import { coreOf } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import { STORAGE_PROBLEM } from '../library/disk-state.ts';
import { identify } from '../links/identity.ts';
import { mayWorkSignedOut } from '../pools/signed-out.ts';
import { describeHold } from '../queue/outcomes/describe-hold.ts';
import { UserError } from '../utils/errors.ts';

/** The qualities and subtitles that a link offers. */
export async function listFormats(handle: CoreHandle, lookUp: LookUp, url: string): Promise<ResultOf<'formats'>> {
  const core = coreOf(handle);
  refuseIfBlocked(core, url);
  const outcome = await lookUp('formats', url);
  const signedOut = mayWorkSignedOut(outcome, core.config)
    ? await lookUp('formats', url, {}, { signedOut: true })
    : undefined;
  return expectResult(signedOut?.kind === 'formats' ? signedOut : outcome, 'formats');
}

/** For a lookup that somebody is waiting for, which must not wait out a hold or the storage pause. */
export function refuseIfBlocked(
  handle: CoreHandle,
  url: string,
  problem = coreOf(handle).state.get(STORAGE_PROBLEM),
): void {
  const core = coreOf(handle);
  const hold = core.sites.holdOn(identify(url).site, core.clock());
  if (hold) throw new UserError(`${describeHold(hold, core.clock())}.`, 'refused');
  if (problem) throw new UserError(`Nothing can run because ${problem.message}.`, 'refused');
}
