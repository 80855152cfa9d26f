import { UserError } from '../utils/errors.ts';
import { shorten } from '../utils/format.ts';

/** Any cookie file in ACCOUNTS_DIR is an account, so this takes every name that such a file can have. */
export function parseAccountName(text: string): string {
  const name = text.trim();
  if (!/^[^./\p{Cc}][^/\p{Cc}]{0,250}$/u.test(name))
    throw new UserError(`An account is named as in the list of accounts, such as main, got '${shorten(text, 80)}'.`);
  return name;
}
