import { getSystemErrorMap } from 'node:util';
import { codeOf, messageOf } from '../../../utils/errors.ts';

/** A verified file could not be put in its folder. It is still in staging. */
export class PlacingError extends Error {
  /** The system's code, such as EACCES. */
  readonly code: string;

  constructor(
    readonly folder: string,
    cause: unknown,
  ) {
    super(`${folder}: ${describeSystemError(cause)}`, { cause });
    this.code = codeOf(cause);
  }
}

/** As in "permission denied (EACCES)", without the staging paths that Node's own message has. */
function describeSystemError(error: unknown): string {
  const code = codeOf(error);
  const words = [...getSystemErrorMap().values()].find(([name]) => name === code)?.[1];
  return words ? `${words} (${code})` : messageOf(error);
}
