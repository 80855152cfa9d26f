const SHORTEST = 2;
const LONGEST = 60;
const IDLE = 30;
/** A card is redrawn after this share of the time that it has been running. */
const SHARE_OF_AGE = 0.1;

/**
 * How long a card waits between edits, from its age; both are in units of the outbox's pace.
 * Telegram answers steady edits with flood waits of minutes, and nobody watches a long download closely.
 */
export function redrawWait(age: number, isActive: boolean): number {
  return Math.min(Math.max(age * SHARE_OF_AGE, isActive ? SHORTEST : IDLE), LONGEST);
}
