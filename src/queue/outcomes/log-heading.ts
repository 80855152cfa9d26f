import { explain } from '../../attempt/expect-result.ts';
import type { Outcome } from '../../attempt/outcome.ts';
import { formatSpan } from '../../utils/format.ts';

/** The first line of an attempt's log: when, by which route, and how it ended. */
export function logHeading(outcome: Outcome, now: number): string {
  const { account, guest, proxy } = outcome.route;
  const route = [
    outcome.worker && `on ${outcome.worker}`,
    account && `as ${account}`,
    guest && 'signed out',
    proxy && `through ${proxy}`,
  ].filter(Boolean);
  const startsIn =
    outcome.kind === 'failed' && outcome.failure.startsIn ? ` (starts in ${formatSpan(outcome.failure.startsIn)})` : '';
  const result =
    outcome.kind === 'failed' ? `${outcome.failure.class}${startsIn}. ${explain(outcome.failure)}` : outcome.kind;
  return `${[new Date(now * 1000).toISOString().replace(/\.\d+/, ''), ...route].join(' ')}: ${result}`;
}
