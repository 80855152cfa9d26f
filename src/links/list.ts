import { decodeText } from '../utils/decode.ts';
import { UserError } from '../utils/errors.ts';
import { formatBytes, formatCount } from '../utils/format.ts';
import { type ListOptions, ListSource } from './formats/list-source.ts';
import { readFormat } from './formats/read-format.ts';
import { readBinaryShortcut } from './formats/shortcut.ts';
import { isFull, type LinkSet, MAX_LIST_LINKS, toLinkSet } from './link-set.ts';

export { type LinkSet, MAX_LIST_LINKS, mergeLinkSets, toLinkSet } from './link-set.ts';

export const MAX_LIST_BYTES = 100 * 1024 ** 2;

const BINARY_KINDS: [RegExp, string][] = [
  [/^504b0304/, 'a zip archive or an Office document'],
  [/^d0cf11e0/, 'an Office document'],
  [/^25504446/, 'a PDF'],
  [/^1f8b/, 'a gzip archive'],
  [/^(?:89504e47|ffd8ff|47494638)/, 'a picture'],
];

/** Reads a list in any common encoding and format, giving way to other work as it goes. */
export async function readList(bytes: Buffer, options: ListOptions): Promise<LinkSet> {
  const { name } = options;
  refuseOversized(name, bytes.length);
  const shortcut = readBinaryShortcut(bytes);
  if (shortcut) return toLinkSet([shortcut]);
  const set = await readFormat(openList(bytes, options));
  if (isFull(set))
    throw new UserError(`${name} has more than ${formatCount(MAX_LIST_LINKS)} links. Split it into several lists.`);
  return set;
}

export function refuseOversized(name: string, bytes: number): void {
  if (bytes > MAX_LIST_BYTES)
    throw new UserError(`${name} is too large: a list can have ${formatBytes(MAX_LIST_BYTES)}.`);
}

export function isCookieFile(text: string): boolean {
  const head = text.slice(0, 20_000);
  if (
    /^#\s?(?:Netscape )?HTTP Cookie File|^\S+[ \t]+(?:TRUE|FALSE)[ \t]+\/\S*[ \t]+(?:TRUE|FALSE)[ \t]+\d/im.test(head)
  )
    return true;
  return /^\s*[[{]/.test(head) && ['domain', 'name', 'value'].every((key) => head.includes(`"${key}"`));
}

export const cookieAdvice = (name: string): string =>
  `${name} holds cookies, so nothing was queued. Cookies are passwords: if they went through a chat, delete that message and sign that browser out. To use cookies, copy the file to the server and run: autodl accounts add <name> <file>`;

function openList(bytes: Buffer, options: ListOptions): ListSource {
  const { name } = options;
  const binary = binaryKind(bytes);
  if (binary) throw new UserError(`${name} is ${binary}, not text. Save the links as a .txt or .csv file.`);
  const list = new ListSource(bytes, options);
  if (list.text.start === '') throw new UserError(`${name} is empty.`);
  if (isCookieFile(list.text.start)) throw new UserError(cookieAdvice(name));
  return list;
}

function binaryKind(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const known = BINARY_KINDS.find(([magic]) => magic.test(start))?.[1];
  if (known || /^(?:fffe|feff|0000feff)/.test(start)) return known;
  const sample = bytes.subarray(0, 8192);
  const { text } = decodeText(sample);
  const controls = text.match(/(?![\t\n])\p{Cc}/gu)?.length ?? 0;
  return controls > text.length / 20 || (text === '' && sample.includes(0)) ? 'a binary file' : undefined;
}
