import type { Mode } from '../links/mode.ts';
import type { Changes } from '../subscriptions/choices/choices.ts';
import {
  changeMode,
  MODE_PARTS,
  readChoice,
  SWITCHES,
  VALUE_CHOICES,
  type ValueChoice,
} from '../subscriptions/choices/words.ts';
import { type ModeFlags, modeOf } from './inputs.ts';

/** A part of the mode is false after its `--no-…` flag. */
export type ChoiceFlags = { [Name in keyof ModeFlags]: ModeFlags[Name] | false } & Partial<
  Record<ValueChoice, string> & Record<(typeof SWITCHES)[number], boolean>
>;

/** The edit that the flags spell, for a subscription with this mode. It has a key only for what was given. */
export function changesOf(flags: ChoiceFlags, currentMode: Mode = {}): Changes {
  const changes: Changes = {};
  for (const name of SWITCHES) if (flags[name] !== undefined) changes[name] = flags[name];
  for (const name of VALUE_CHOICES) {
    const text = flags[name];
    if (text !== undefined) Object.assign(changes, readChoice(name, text));
  }
  const given = modeOf(Object.fromEntries(Object.entries(flags).filter(([, value]) => value !== false)));
  const set = Object.entries(given).filter(([, value]) => value !== undefined);
  const removed = MODE_PARTS.filter((part) => flags[part] === false).map((part) => [part, undefined]);
  if (set.length + removed.length > 0) changes.mode = changeMode(currentMode, Object.fromEntries([...set, ...removed]));
  return changes;
}
