import { CommanderError } from 'commander';
import { type ErrorKind, UserError } from '../utils/errors.ts';

/** systemd does not restart after exit code 2, so a cause that may pass by itself has 1. */
const EXIT_CODES: Record<ErrorKind, number> = { invalid: 2, not_found: 1, refused: 1 };

export function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return EXIT_CODES.invalid;
  return EXIT_CODES[error instanceof UserError ? error.kind : 'refused'];
}
