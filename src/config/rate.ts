import { value } from './values.ts';

const MIN_BYTES = 1024;

/** Bytes a second, with yt-dlp's units of 1024. Zero is no limit. */
export const rate = value('bytes a second from 1K, such as 500K or 5M, or none', (given) => {
  if (/^(?:0|none)$/i.test(given)) return 0;
  const [, number, unit = ''] = /^(\d{1,12}(?:\.\d+)?) ?(?:([KMG])i?)?B?(?:\/s)?$/i.exec(given) ?? [];
  const bytes = Math.round(Number(number) * 1024 ** ['', 'K', 'M', 'G'].indexOf(unit.toUpperCase()));
  return bytes >= MIN_BYTES && Number.isSafeInteger(bytes) ? bytes : undefined;
});
