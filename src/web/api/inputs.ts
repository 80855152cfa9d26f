import { type Mode, modeWords, parseModeWords } from '../../links/mode.ts';
import { requireMode } from '../../links/options/read-options.ts';
import { splitWords } from '../../links/quoting.ts';
import { isLink, validate } from '../../links/validate.ts';
import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';

/** Takes mode words or a mode. A mode is read back from its words, which checks its folder, template and clip. */
export function readMode(given: string | Mode = {}): Mode {
  if (typeof given === 'string') return given.trim() === '' ? {} : requireMode(given);
  const words = modeWords({ ...given, subs: given.subs?.length ? given.subs : undefined });
  const mode = parseModeWords(splitWords(words));
  if (!mode) throw new UserError(`'${shorten(words, 80)}' is no mode.`);
  return mode;
}

export function readLink(text: string): string {
  const finding = validate(text);
  if (!isLink(finding)) throw new UserError(`${finding.text} is no link: ${finding.reason}.`);
  return finding.url;
}
