import type { FailureClass } from '../../attempt/failure-classes.ts';
import type { Failure, Outcome } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { hasAccount } from '../../pools/routing.ts';
import { mayWorkSignedOut } from '../../pools/signed-out.ts';
import { routeNeedsOf } from '../tasks/route-needs.ts';
import type { Task } from '../tasks/task.ts';
import type { Reschedule } from '../tasks/task-store.ts';

// The extra try that a task gets with another session: signed out, or with the account that listed it. It is free.

/** The site has served the video before any of these, so a try signed out that meets one has done its job. */
const THIS_MACHINE: FailureClass[] = [
  'disk_full',
  'permission',
  'placing',
  'folder',
  'no_room',
  'too_large',
  'postprocess',
];

/** Puts an extra try before the `usual` answer to a failure, where one may help. */
export function withExtraTry(
  core: Core,
  task: Task,
  outcome: Outcome & { failure: Failure },
  usual: Reschedule,
): Reschedule {
  const { failure, route } = outcome;
  const retryState = usual.retryState ?? task.retryState;
  if (routeNeedsOf(task).account || retryState.signedIn) return usual;
  const isFinal = usual.status === 'failed';

  const { subscriptionId } = (task.upgradeOf && core.items.get(task.upgradeOf)) || task;
  const owner = subscriptionId && core.subscriptions.listedWith(subscriptionId);
  const mayBeOwnersOnly = isFinal && failure.class === 'auth_required' && !!owner && owner !== route.account;
  if (mayBeOwnersOnly && !retryState.refused?.includes(owner) && hasAccount(owner, core.pools.view()))
    return { status: 'pending', failure, retryState: { ...retryState, account: owner } };

  // A failure that yt-dlp cannot name does not pass by waiting, so the other attempts are not used up first.
  const isDue = isFinal || failure.class === 'unknown';
  if (!isDue || !mayWorkSignedOut(outcome, core.config)) return usual;
  const next = { ...retryState, signedOut: true, signedIn: { failure, isFinal } };
  return { status: 'pending', spend: usual.spend, failure, retryState: next };
}

/** After a try signed out that the site has turned down, the task goes on from its signed-in failure. */
export function afterFailureSignedOut({ retryState }: Task, failure: Failure, retryAt: number): Reschedule | undefined {
  const { signedOut, ...rest } = retryState;
  if (!signedOut || !rest.signedIn || THIS_MACHINE.includes(failure.class)) return undefined;
  const status = rest.signedIn.isFinal ? 'failed' : 'pending';
  return { status, at: retryAt, failure: rest.signedIn.failure, retryState: rest };
}

/** A guest may be given less than an account, so the user is told. */
export function withSignedOutWarning({ retryState: { signedOut, signedIn } }: Task, outcome: Outcome): Outcome {
  if (!signedOut || !signedIn || !('warnings' in outcome)) return outcome;
  const warning = `It was fetched signed out, because it failed with an account: ${signedIn.failure.message}`;
  return { ...outcome, warnings: [...outcome.warnings, warning] };
}
