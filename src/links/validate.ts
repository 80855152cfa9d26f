import { formatCount, shorten } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';
import type { Mode } from './mode.ts';
import { hasHiddenPassword } from './password.ts';

export const MAX_LINK_LENGTH = 8192;

export interface Link {
  url: string;
  /** What is asked for this link alone. */
  mode?: Mode;
  force?: boolean;
  /** From a list of subscriptions. */
  title?: string;
}

/** Something that looks like a link and is not one. */
export interface Invalid {
  text: string;
  reason: string;
  line?: number;
}

export type Finding = Link | Invalid;

export const isLink = (finding: Finding): finding is Link => 'url' in finding;

export function invalid(text: string, reason: string): Invalid {
  const start = text.slice(0, MAX_LINK_LENGTH);
  // A mistyped scheme, or a raw / or # in the password, can be the very reason why it is no link.
  const shown = hidePasswords(start).replace(
    /^((?:[a-z]{2,12}[:;]?[/\\]{1,2})?[^\s/:]{1,200}):(?!\/|\d+\/)\S+@/i,
    '$1:***@',
  );
  return { text: shorten(shown, 80), reason };
}

export function validate(text: string): Finding {
  if (text.length > MAX_LINK_LENGTH) return invalid(text, `longer than ${formatCount(MAX_LINK_LENGTH)} characters`);
  if (!/^https?:/i.test(text)) return invalid(text, 'only http and https links are taken');
  if (/[\p{Cc}\ufffd]/u.test(text)) return invalid(text, 'it holds unreadable characters');
  if (!/^https?:\/\/[^/\\]/i.test(text) || !hasHost(text)) return invalid(text, 'not a valid address');
  if (hasHiddenPassword(text)) return invalid(text, 'put the password back in place of ***');
  return { url: text };
}

function hasHost(text: string): boolean {
  try {
    return /^(?:\[.+\]|[\w-]+(?:\.[\w-]+)*\.?)$/.test(new URL(text).hostname);
  } catch {
    return false;
  }
}
