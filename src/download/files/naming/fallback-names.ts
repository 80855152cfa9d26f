import { codeOf } from '../../../utils/errors.ts';
import { cutToBytes, harmless, windowsSafe } from './names.ts';

// An encrypted share takes 143 bytes. This leaves room for a number and for an extension such as ".pt-BR.vtt".
const SHORT_BYTES = 110;
const SHORTEST_BYTES = 40;

/** Spellings of one folder's name or one file's stem, from the wanted one to the one that any disk takes. */
export const SPELLINGS: ((name: string) => string)[] = [
  (name) => name,
  plain,
  (name) => shorten(name, SHORT_BYTES),
  (name) => plain(shorten(name, SHORT_BYTES)),
  (name) => plain(shorten(harmless(plain(name), 'restricted'), SHORT_BYTES)),
  (name) => plain(shorten(harmless(plain(name), 'restricted'), SHORTEST_BYTES)),
];

/** Whether the disk may have refused the name itself. exFAT and SMB say ENOENT for a character that they forbid. */
export const isRefusedName = (error: unknown): boolean =>
  ['ENAMETOOLONG', 'EINVAL', 'EILSEQ', 'ENOENT'].includes(codeOf(error));

/** Without emoji and without what Windows forbids. */
function plain(name: string): string {
  const withoutEmoji = name.replace(/ ?(?:[\u{10000}-\u{10ffff}](?:\u200d|\ufe0f)*)+/gu, '');
  return windowsSafe(harmless(withoutEmoji, 'windows').replace(/^[.\s]+/, '')) || '_';
}

/** Cuts the title rather than the id in brackets after it. */
function shorten(name: string, bytes: number): string {
  if (Buffer.byteLength(name) <= bytes) return name;
  const idAt = name.lastIndexOf(' [');
  const [title, id] = idAt > 0 ? [name.slice(0, idAt), cutToBytes(name.slice(idAt), bytes / 2)] : [name, ''];
  return `${cutToBytes(title, bytes - Buffer.byteLength(id)).trimEnd()}${id}`.trimEnd();
}
