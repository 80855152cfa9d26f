const secrets = new Set<string>();

const PATTERNS: [RegExp, string][] = [
  [/(?<!\d)\d{6,12}:[\w-]{30,}/g, '***'],
  [/\b(cookie: )[^\s=;]{1,200}=[^\r\n"\\]*/gi, '$1***'],
  [/\b(authorization: )(?:basic|bearer|oauth|digest) [^\r\n"\\]+/gi, '$1***'],
];

/** Hides the bot token, passwords in addresses, cookie headers, and every value given to `keepSecret`. */
export function redact(text: string, also: Iterable<string> = []): string {
  let result = hidePasswords(text);
  // Very short values would blank out ordinary words and numbers.
  for (const secret of [...secrets, ...also]) if (secret.length >= 6) result = result.replaceAll(secret, '***');
  for (const [pattern, mask] of PATTERNS) result = result.replace(pattern, mask);
  return result;
}

/** Hides only the passwords in addresses. The user may be a mail address, and the password may hold an `@`. */
export const hidePasswords = (text: string): string =>
  text.replace(/(:\/\/[^\s/?#:",]{0,200}):(?!\d{1,5}[?,][^\s/"@]*[=,])[^\s/"]{1,2000}@/g, '$1:***@');

export function keepSecret(value: string | undefined): void {
  if (value) secrets.add(value);
}

export const forgetSecrets = (): void => secrets.clear();

/** Settings whose values are never quoted in an error, and never reach another program's environment. */
export const SECRET_VARIABLES = [
  'TELEGRAM_BOT_TOKEN',
  'TELEGRAM_PROXY',
  'PROXIES',
  'REDIS_URL',
  'YTDLP_ARGS',
  'JELLYFIN_TOKEN',
  'PLEX_TOKEN',
  'WEBHOOK_URL',
  'WEB_PASSWORD',
];
