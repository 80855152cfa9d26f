import type { Command } from 'commander';
import { expect, test } from 'vitest';
import { buildProgram } from '../../src/terminal/program.ts';

const program = buildProgram(async () => {});

const withSubcommands = (command: Command, path: string): [string, Command][] => [
  [path, command],
  ...command.commands.flatMap((sub) => withSubcommands(sub, `${path} ${sub.name()}`)),
];
const COMMANDS = new Map(withSubcommands(program, 'autodl'));

function helpOf(path: string): string {
  let text = '';
  const writeOut = (part: string): void => {
    text += part;
  };
  COMMANDS.get(path)
    ?.configureOutput({ writeOut, getOutHelpWidth: () => 80 })
    .outputHelp();
  return text;
}

test.for([...COMMANDS.keys()])('the help of %s fits 80 columns', (path) => {
  const lines = helpOf(path).split('\n');
  expect(lines[0]).toMatch(/^Usage: autodl/);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
});

test.for(['autodl', 'autodl get', 'autodl add', 'autodl subscribe', 'autodl subscriptions edit'])(
  'the help of %s has examples',
  (path) => {
    expect(helpOf(path)).toMatch(/\nExamples:\n {2}autodl /);
  },
);

test.for(['web login', 'web logout', 'web tokens', 'upkeep backup', 'upkeep restore', 'upkeep archive', 'upkeep nfo'])(
  '%s keeps its old name, which the help leaves out',
  (path) => {
    const [, oldName] = path.split(' ');
    expect([...COMMANDS.keys()]).toEqual(expect.arrayContaining([`autodl ${path}`, `autodl ${oldName}`]));
    expect(helpOf('autodl')).not.toMatch(new RegExp(`^ {2}${oldName} `, 'm'));
  },
);

test('subscribe does not list the flags that do nothing or are refused', () => {
  expect(helpOf('autodl subscribe')).not.toMatch(/--(?:shorts|live|name|playlist)\b/);
});
