import { formatCount, formatSpan } from '../../utils/format.ts';

const clockTime = (time: number): string => new Date(time * 1000).toTimeString().slice(0, 5);

const describeOpening = (opensAt: number, now: number): string =>
  `the download hours, which begin at ${clockTime(opensAt)} (in ${formatSpan(opensAt - now)})`;

export const describeTaskHoursWait = (opensAt: number, now: number): string =>
  `It waits for ${describeOpening(opensAt, now)}`;

export const describeHoursWait = ({ count, opensAt }: { count: number; opensAt: number }, now: number): string =>
  `${count === 1 ? '1 task of a list or subscription waits' : `${formatCount(count)} tasks of lists and subscriptions wait`} for ${describeOpening(opensAt, now)}`;
