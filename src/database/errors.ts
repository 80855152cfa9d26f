import { codeOf } from '../utils/errors.ts';

/** Busy, full or unwritable: the same write may well work later. */
export const isStorageError = (error: unknown): boolean =>
  /^SQLITE_(?:BUSY|LOCKED|FULL|IOERR|READONLY|CANTOPEN|NOMEM|PROTOCOL)/.test(codeOf(error));
