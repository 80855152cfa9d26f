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

/** For a group with a default verb, which would get a mistyped verb as one argument too many. */
export function refuseUnknownVerbs(group: Command): void {
  group.hook('preSubcommand', ({ args: [word] }, verb) => {
    const isUnknown = word !== undefined && !word.startsWith('-') && ![verb.name(), ...verb.aliases()].includes(word);
    if (isUnknown) group.error(describeUnknownCommand(group, word));
  });
}
