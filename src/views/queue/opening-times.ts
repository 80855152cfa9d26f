import type { BudgetWait } from '../../actions/queue/status.ts';
import { formatCount, formatSpan } from '../../utils/format.ts';

const clockTime = (time: number): string => new Date(time * 1000).toTimeString().slice(0, 5);

const describeTime = (time: number, now: number): string => `at ${clockTime(time)} (in ${formatSpan(time - now)})`;

const describeOpening = (opensAt: number, now: number): string =>
  `the download hours, which begin ${describeTime(opensAt, now)}`;

export const describeTaskHoursWait = (opensAt: number, now: number): string =>
  `It waits for ${describeOpening(opensAt, now)}`;

export const describeHoursWait = ({ count, opensAt }: { count: number; opensAt: number }, now: number): string =>
  `${count === 1 ? '1 task of a list or subscription waits' : `${formatCount(count)} tasks of lists and subscriptions wait`} for ${describeOpening(opensAt, now)}`;

export const describeBudgetWait = ({ site, opensAt }: BudgetWait, now: number): string =>
  `The hourly budget for ${site} (SITE_LIMITS) is used up. The rest goes on ${describeTime(opensAt, now)}`;
