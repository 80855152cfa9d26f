import type { Command } from 'commander';
import { closest, distance } from 'fastest-levenshtein';

const MAX_EDITS = 2;

/** Commander hands an unknown word to the default command as an argument, and so suggests nothing itself. */
export function describeUnknownCommand(program: Command, typed: string): string {
  const names = program.commands.map((command) => command.name());
  const nearest = closest(typed, names);
  const suggestion = distance(typed, nearest) <= MAX_EDITS ? `\n(Did you mean ${nearest}?)` : '';
  return `error: unknown command '${typed}'${suggestion}`;
}
