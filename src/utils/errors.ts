/**
 * - `invalid`: the request or a setting is wrong, and stays so until somebody changes it.
 * - `not_found`: it names something that does not exist.
 * - `refused`: it cannot be done as things stand, which may pass by itself.
 */
export type ErrorKind = 'invalid' | 'not_found' | 'refused';

/** An error that the user can fix. Its message is shown as it is, and each front maps its kind to a code. */
export class UserError extends Error {
  constructor(
    message: string,
    readonly kind: ErrorKind = 'invalid',
  ) {
    super(message);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The `code` of a system or SQLite error, such as ENOENT; empty for anything else. */
export const codeOf = (error: unknown): string =>
  error instanceof Error && 'code' in error && error.code ? String(error.code) : '';

/** For a file or a port that cannot be opened. Missing rights stay missing, while a disk or an address may yet come. */
export const kindOfOpenError = (error: unknown): ErrorKind =>
  ['EACCES', 'EPERM'].includes(codeOf(error)) ? 'invalid' : 'refused';

export const isFullDisk = (error: unknown): boolean => ['ENOSPC', 'EDQUOT'].includes(codeOf(error));

/** Returns an error that the user can fix, and throws any other. */
export function unlessUserError(error: unknown): UserError {
  if (error instanceof UserError) return error;
  throw error;
}
