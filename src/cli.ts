#!/usr/bin/env node
import { CommanderError } from 'commander';
import { loadEnvFile } from './config/env-file.ts';
import { SettingsError } from './config/problems.ts';
import { withDefaultCommand } from './terminal/default-command.ts';
import { exit } from './terminal/exit.ts';
import { exitCodeOf } from './terminal/exit-codes.ts';
import { printable, show, warn } from './terminal/output.ts';
import { buildProgram } from './terminal/program.ts';
import { codeOf, messageOf, UserError } from './utils/errors.ts';
import { allowSlowConnections } from './utils/http.ts';

allowSlowConnections();

// A reader such as `head` may close the pipe early.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  loadEnvFile();
  const program = buildProgram(async (startup, role) => (await import('./app.ts')).runService(startup, role));
  await program.parseAsync(withDefaultCommand(program, process.argv.slice(2)), { from: 'user' });
} catch (error) {
  process.exitCode = report(
    error instanceof SettingsError ? await (await import('./terminal/settings.ts')).withComplaintOfYtdlp(error) : error,
  );
}
// Idle connections would keep the process alive, so it ends as soon as its output is out.
process.stderr.write('', () => process.stdout.write('', () => void exit()));

function report(error: unknown): number {
  if (error instanceof CommanderError && error.exitCode === 0) return 0;
  // A system or database error names its own cause; anything else is a fault of autodl's, and needs its stack.
  const isExpected = error instanceof UserError || codeOf(error) !== '';
  if (!(error instanceof CommanderError))
    warn(isExpected || !(error instanceof Error) ? messageOf(error) : String(error.stack));
  show({ json: process.argv.includes('--json') }, { error: printable(messageOf(error)) });
  return exitCodeOf(error);
}
