import type { Core } from '../core.ts';
import { runSteps, type Steps } from '../utils/async/steps.ts';
import { UserError } from '../utils/errors.ts';
import type { Subscription } from './subscription.ts';

export function requireSubscription({ subscriptions }: Pick<Core, 'subscriptions'>, id: number): Subscription {
  const subscription = subscriptions.get(id);
  if (!subscription) throw new UserError(`There is no subscription ${id}.`, 'not_found');
  return subscription;
}

/** Runs each step in a transaction of its own. Throws if the subscription is removed between two steps. */
export function writeSteps<Result>(core: Core, id: number, steps: Steps<Result>): Promise<Result> {
  return runSteps(steps, (step) =>
    core.db.durably(() => {
      requireSubscription(core, id);
      return step();
    }),
  );
}
