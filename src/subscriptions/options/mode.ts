import { type Mode, modeFromWords, modeWords } from '../../links/mode.ts';
import { NAME_IS_FOR_ONE_LINK } from '../../links/placement.ts';
import { UserError } from '../../utils/errors.ts';

/** A mode as a subscription stores it. Reading the words back refuses a bad folder or template now, not at each check. */
export function subscriptionMode(mode: Mode): string {
  if (mode.name !== undefined) throw new UserError(NAME_IS_FOR_ONE_LINK);
  const words = modeWords({ ...mode, playlist: false });
  const readBack = modeWords(modeFromWords(words));
  if (readBack === '' && words !== '') throw new UserError(`'${words}' is no mode.`);
  return readBack;
}
