export const DAY = 86_400;

const UNITS: [names: RegExp, seconds: number][] = [
  [/^w(?:eeks?)?$/, 7 * DAY],
  [/^d(?:ays?)?$/, DAY],
  [/^h(?:ours?|rs?)?$/, 3600],
  [/^m(?:in(?:ute)?s?)?$/, 60],
  [/^s(?:ec(?:ond)?s?)?$/, 1],
];
const PART = /(\d{1,9}(?:\.\d{1,9})?) ?([a-z]{1,7}) ?/g;

/** The seconds in "90s", "5m", "1h30m", "2 days" or "1:30:00"; undefined for any other text. */
export function parseSpan(given: string): number | undefined {
  const text = given.trim().toLowerCase();
  if (text === '0') return 0;
  if (/^\d{1,5}(?::[0-5]\d){1,2}$/.test(text)) return text.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
  if (text === '' || text.replace(PART, '') !== '') return undefined;
  let total = 0;
  for (const [, count, unit = ''] of text.matchAll(PART)) {
    const seconds = UNITS.find(([names]) => names.test(unit))?.[1];
    if (seconds === undefined) return undefined;
    total += Number(count) * seconds;
  }
  return total;
}

/** To the second, as `parseSpan` reads it: "4m59s", "1d12h". */
export function formatLength(seconds: number): string {
  const whole = Math.round(seconds);
  const parts = { d: whole / DAY, h: (whole % DAY) / 3600, m: (whole % 3600) / 60, s: whole % 60 };
  const used = Object.entries(parts).filter(([, count]) => count >= 1);
  return used.map(([unit, count]) => `${Math.floor(count)}${unit}`).join('') || '0s';
}

/** The day in UTC, as in 2024-03-15. */
export const formatDate = (time: number): string => new Date(time * 1000).toISOString().slice(0, 10);
