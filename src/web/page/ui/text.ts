import { formatSpan, oneLine, shorten } from '../../../utils/format.ts';
import { describeMode } from '../../../views/mode.ts';
import { createValue, useValue } from '../data/value.ts';

const TICK_MS = 20_000;

const tick = createValue(0);
setInterval(() => tick.set(tick.get() + 1), TICK_MS);

/** The time in seconds. The component is drawn again as it passes. */
export function useNow(): number {
  useValue(tick);
  return Date.now() / 1000;
}

export const ago = (time: number, now: number): string =>
  now - time < 60 ? 'just now' : `${formatSpan(now - time)} ago`;

/** "4:05" or "1:02:03". */
export function clockTime(seconds: number): string {
  const twoDigits = (count: number): string => `${count < 10 ? '0' : ''}${count}`;
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const rest = twoDigits(Number((seconds % 60).toFixed(3)));
  return hours > 0 ? `${hours}:${twoDigits(minutes)}:${rest}` : `${minutes}:${rest}`;
}

/** Takes a day such as 2024-03-15. */
export const dayName = (day: string): string =>
  new Date(day).toLocaleDateString(undefined, { dateStyle: 'medium', timeZone: 'UTC' });

/** Joins those of the parts that are known. */
export const dotted = (...parts: (string | false | 0 | null | undefined)[]): string =>
  parts.filter(Boolean).join(' · ');

/** Keeps a name in a right-to-left script from reordering the text around it. */
export const isolated = (text: string): string => `\u2068${shorten(oneLine(text), 80)}\u2069`;

export const modeText = (words: string): string => dotted(...describeMode(words).map(isolated));

type Titled = { title: string | null; url: string };

export const titleOf = ({ title, url }: Titled): string => title?.trim() || url.replace(/^https?:\/\/(?:www\.)?/, '');

/** Short enough for a screen reader to say with each button. */
export const shortTitleOf = (thing: Titled): string => shorten(oneLine(titleOf(thing)), 60);

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
