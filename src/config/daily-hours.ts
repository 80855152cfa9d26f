const MINUTES_PER_DAY = 24 * 60;
const RANGE = /^(\d{1,2})(?::([0-5]\d))?[-–](\d{1,2})(?::([0-5]\d))?$/;

/** Minutes after local midnight. A range whose end is before its start runs past midnight. */
export type DailyHours = { start: number; end: number }[];

/** Reads ranges such as `01:00-07:00` or `22-6, 12:00-13:30`. Undefined when the text is anything else. */
export function parseDailyHours(text: string): DailyHours | undefined {
  const hours: DailyHours = [];
  for (const range of text.replace(/\s+/g, '').split(/[,;]/)) {
    const [, startHour, startMinute = '0', endHour, endMinute = '0'] = RANGE.exec(range) ?? [];
    const start = Number(startHour) * 60 + Number(startMinute);
    const end = Number(endHour) * 60 + Number(endMinute);
    const isValid = start < MINUTES_PER_DAY && end <= MINUTES_PER_DAY && start !== end;
    if (!isValid) return undefined;
    hours.push({ start, end });
  }
  return hours;
}

/** When the hours next begin, in Unix seconds. Undefined while `now` is within them, or there are none. */
export function nextOpening(hours: DailyHours | undefined, now: number): number | undefined {
  if (!hours) return undefined;
  const today = new Date(now * 1000);
  const minute = today.getHours() * 60 + today.getMinutes();
  const isWithin = ({ start, end }: DailyHours[number]): boolean =>
    start < end ? start <= minute && minute < end : start <= minute || minute < end;
  if (hours.some(isWithin)) return undefined;
  // Built from the calendar, since a day on which summer time starts or ends does not have 24 hours.
  const startOn = (day: number, start: number): number =>
    new Date(today.getFullYear(), today.getMonth(), day, 0, start).getTime() / 1000;
  const starts = hours.flatMap(({ start }) => [startOn(today.getDate(), start), startOn(today.getDate() + 1, start)]);
  return Math.min(...starts.filter((time) => time > now));
}
