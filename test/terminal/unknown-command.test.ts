import { expect, test } from 'vitest';
import { buildProgram } from '../../src/terminal/program.ts';
import { describeUnknownCommand } from '../../src/terminal/unknown-command.ts';

const program = buildProgram(async () => {});

test.for([
  ['staus', 'status'],
  ['gte', 'get'],
  ['docter', 'doctor'],
] as const)('the mistyped command %s suggests %s', ([typed, meant]) => {
  expect(describeUnknownCommand(program, typed)).toBe(`error: unknown command '${typed}'\n(Did you mean ${meant}?)`);
});

test('a word that is like no command gets no suggestion', () => {
  expect(describeUnknownCommand(program, 'nonsense')).toBe("error: unknown command 'nonsense'");
});

test.for([
  ['web', 'lgin', 'login'],
  ['trash', 'emty', 'empty'],
  ['accounts', 'unbna', 'unban'],
  ['tokens', 'ad', 'add'],
] as const)('%s %s suggests %s', async ([name, typed, meant]) => {
  const own = buildProgram(async () => {});
  const group = own.commands.find((command) => command.name() === name);
  group?.exitOverride().configureOutput({ writeErr: () => {} });
  await expect(own.parseAsync([name, typed], { from: 'user' })).rejects.toThrow(`(Did you mean ${meant}?)`);
});
