/**
 * An error that the user can fix. Its message is shown as it is, with no stack.
 * systemd does not restart after exit code 2, so a cause that may pass by itself has 1.
 */
export class UserError extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2 = 2,
  ) {
    super(message);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The `code` of a system or SQLite error, such as ENOENT; empty for anything else. */
export const codeOf = (error: unknown): string =>
  error instanceof Error && 'code' in error && error.code ? String(error.code) : '';

/** For a file or a port that cannot be opened. Missing rights stay missing, while a disk or an address may yet come. */
export const exitCodeFor = (error: unknown): 1 | 2 => (['EACCES', 'EPERM'].includes(codeOf(error)) ? 2 : 1);

export const isFullDisk = (error: unknown): boolean => ['ENOSPC', 'EDQUOT'].includes(codeOf(error));

/** Returns an error that the user can fix, and throws any other. */
export function unlessUserError(error: unknown): UserError {
  if (error instanceof UserError) return error;
  throw error;
}
