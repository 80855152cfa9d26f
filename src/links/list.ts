import { setImmediate } from 'node:timers/promises';
import { CHUNK_ROWS } from '../utils/async/chunks.ts';
import { type DecodedText, decodeText } from '../utils/decode.ts';
import { UserError } from '../utils/errors.ts';
import { formatBytes, formatCount } from '../utils/format.ts';
import type { ListOptions } from './formats/content.ts';
import { readFormat } from './formats/read-format.ts';
import { readBinaryShortcut } from './formats/shortcut.ts';
import { type Finding, type Invalid, invalid, isLink, type Link } from './validate.ts';

export const MAX_LIST_BYTES = 100 * 1024 ** 2;
export const MAX_LIST_LINKS = 500_000;
const NAMED_INVALID = 5;

export interface LinkSet {
  links: Link[];
  /** The first few, for naming in a reply. */
  invalid: Invalid[];
  invalidCount: number;
  /** The file lists channels or feeds that another program follows. Its links have their titles. */
  isSubscriptionList?: boolean;
}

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
  const { text, guessedLines } = shortcut ? { text: '', guessedLines: new Set<number>() } : decodeList(bytes, name);
  await setImmediate();
  const { items, isSubscriptionList } = shortcut ?? (await readFormat(text, options));

  const set = toLinkSet([]);
  if (isSubscriptionList) set.isSubscriptionList = true;
  let seen = 0;
  for (const { finding, line } of items) {
    if (finding) add(set, checkEncoding(finding, line ? guessedLines.has(line - 1) : guessedLines.size > 0), line);
    if (set.links.length > MAX_LIST_LINKS) {
      throw new UserError(`${name} has more than ${formatCount(MAX_LIST_LINKS)} links. Split it into several lists.`);
    }
    if (++seen % CHUNK_ROWS === 0) await setImmediate();
  }
  return set;
}

export function refuseOversized(name: string, bytes: number): void {
  if (bytes > MAX_LIST_BYTES)
    throw new UserError(`${name} is too large: a list can have ${formatBytes(MAX_LIST_BYTES)}.`);
}

export function toLinkSet(findings: Iterable<Finding>): LinkSet {
  const set: LinkSet = { links: [], invalid: [], invalidCount: 0 };
  for (const finding of findings) add(set, finding, undefined);
  return set;
}

export function mergeLinkSets(sets: LinkSet[]): LinkSet {
  const withLinks = sets.filter(({ links }) => links.length > 0);
  const areSubscriptions = withLinks.length > 0 && withLinks.every((set) => set.isSubscriptionList);
  return {
    isSubscriptionList: areSubscriptions || undefined,
    links: sets.flatMap((set) => set.links),
    invalid: sets.flatMap((set) => set.invalid).slice(0, NAMED_INVALID),
    invalidCount: sets.reduce((sum, set) => sum + set.invalidCount, 0),
  };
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

function decodeList(bytes: Buffer, name: string): DecodedText {
  const binary = binaryKind(bytes);
  if (binary) throw new UserError(`${name} is ${binary}, not text. Save the links as a .txt or .csv file.`);
  const decoded = decodeText(bytes);
  if (!/\S/.test(decoded.text)) throw new UserError(`${name} is empty.`);
  if (isCookieFile(decoded.text)) throw new UserError(cookieAdvice(name));
  return decoded;
}

function add(set: LinkSet, finding: Finding, line: number | undefined): void {
  if (isLink(finding)) set.links.push(finding);
  else if (++set.invalidCount <= NAMED_INVALID) set.invalid.push({ ...finding, line });
}

function checkEncoding(finding: Finding, guessed: boolean): Finding {
  if (!guessed || !isLink(finding) || !/[^ -~]/.test(finding.url)) return finding;
  return invalid(finding.url, 'its letters are in an unknown code page; save the list as UTF-8');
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
