import { UserError } from '../utils/errors.ts';
import { FAILURES } from './failure-classes.ts';
import type { Failure, Outcome, ResultOf } from './outcome.ts';

/** A failure as the admin reads it: the plain cause, then what the site or yt-dlp said. */
export const explain = (failure: Pick<Failure, 'class' | 'message'>): string =>
  `${FAILURES[failure.class].cause}: ${failure.message}`;

/** The result of a lookup, or an error that says why there is none. */
export function expectResult<Kind extends 'entries' | 'formats'>(outcome: Outcome, kind: Kind): ResultOf<Kind> {
  if (outcome.kind === kind) return outcome as Outcome & ResultOf<Kind>;
  if (outcome.kind === 'failed') throw new UserError(explain(outcome.failure), 'refused');
  throw new UserError(
    outcome.kind === 'unrouted'
      ? 'No account or proxy is available for that site right now.'
      : 'The check was interrupted.',
    'refused',
  );
}
