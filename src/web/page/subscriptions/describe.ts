import { formatSpan } from '../../../utils/format.ts';
import type { Subscription } from '../../api/types.ts';
import { ago, dotted } from '../ui/text.ts';

export function describeChecks({ checkedAt, nextCheckAt, paused }: Subscription, now: number): string {
  const next = nextCheckAt - now < 60 ? 'next in a moment' : `next in ${formatSpan(nextCheckAt - now)}`;
  return dotted(checkedAt === null ? 'Not checked yet' : `Checked ${ago(checkedAt, now)}`, paused ? 'paused' : next);
}
