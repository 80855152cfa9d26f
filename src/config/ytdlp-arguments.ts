import { readFileSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { quote, split } from 'shlex';
import { decodeText } from '../utils/decode.ts';
import { codeOf, type ErrorKind, kindOfOpenError, UserError } from '../utils/errors.ts';
import { whyIgnored } from './ytdlp-ignored.ts';
import type { GivenOption } from './ytdlp-options.ts';
import { optionsSpelled } from './ytdlp-options.ts';

const MAX_NESTING = 10;
// yt-dlp runs in a work folder, where a relative path would mean nothing.
const PATH_OPTIONS = [
  '--cache-dir',
  '--client-certificate',
  '--client-certificate-key',
  '--cookies',
  '--netrc-location',
];
/** Options that undo each earlier use of another. */
const CANCELLED_BY = new Map([
  ['--config-locations', '--no-config-locations'],
  ['--cookies', '--no-cookies'],
  ['--exec', '--no-exec'],
]);

export interface YtdlpArguments {
  options: GivenOption[];
  /** One for each option or word that is left out. */
  warnings: string[];
}

interface Source {
  /** The --config-locations file that the words come from. */
  file?: string;
  depth: number;
  aliases: Map<string, string>;
  filesRead: Set<string>;
  warnings: Set<string>;
}

/** The options in YTDLP_ARGS that apply, with its files and aliases expanded. Throws when it cannot be read. */
export function readYtdlpArguments(words: string[]): YtdlpArguments {
  const source: Source = { depth: 0, aliases: new Map(), filesRead: new Set(), warnings: new Set() };
  const given = withoutCancelled(readOptions(words, source));
  const options: GivenOption[] = [];
  for (const option of given) {
    const reason = whyIgnored(option, given);
    if (reason) warnOf(option.spelling, reason, source);
    else options.push(option);
  }
  return { options, warnings: [...source.warnings] };
}

function readOptions(words: string[], source: Source): GivenOption[] {
  if (source.depth > MAX_NESTING) throw problem('its aliases include each other', source);
  const options: GivenOption[] = [];
  const rest = [...words];
  while (rest.length > 0) {
    if (/^-(?:[^-]|-.)/.test(rest[0] ?? '')) {
      const option = takeOption(rest, source);
      // yt-dlp reads a file after the options around it, so those can still cancel it.
      if (option) options.push(...(option.name === '--config-locations' ? [option] : expand(option, source)));
      continue;
    }
    // The word is not quoted, since it may be the second half of a password.
    rest.shift();
    const place = options.length > 0 ? `after ${options.at(-1)?.spelling}` : 'at the start';
    const reason = 'it belongs to no option. Put quotes around a value with spaces, and queue a link with: autodl add';
    warnOf(`A word ${place}`, reason, source);
  }
  return withoutCancelled(options).flatMap((option) =>
    option.name === '--config-locations' ? readFile(option.values[0] ?? '', source) : option,
  );
}

function withoutCancelled(options: GivenOption[]): GivenOption[] {
  const isCancelled = ({ name }: GivenOption, index: number): boolean =>
    options.slice(index).some((later) => later.name === CANCELLED_BY.get(name));
  return options.filter((option, index) => !isCancelled(option, index));
}

/** Removes the first option and its values from the words. Undefined when it lacks a value. */
function takeOption(rest: string[], source: Source): GivenOption | undefined {
  const word = rest.shift() ?? '';
  const isLong = word.startsWith('--');
  const [, spelling = '', attached] = (isLong ? /^([^=]+)(?:=(.*))?$/s : /^(-.)(.+)?$/s).exec(word) ?? [];
  const alias = source.aliases.get(spelling);
  const matches = alias === undefined ? optionsSpelled(spelling) : [{ name: spelling, valueCount: countFields(alias) }];
  const [known] = matches;
  // The installed yt-dlp may know more options, or fewer that start alike. It is asked before the first download.
  if (!known || matches.length > 1) {
    const next = rest.findIndex((later) => later.startsWith('-'));
    return { name: spelling, spelling: word, values: rest.splice(0, next < 0 ? rest.length : next) };
  }
  const { name, valueCount } = known;
  if (attached !== undefined) {
    if (valueCount > 0) rest.unshift(attached);
    else if (isLong) warnOf(`The value of ${spelling}`, 'that option takes none', source);
    // What follows a short switch is more switches, as in -ci.
    else rest.unshift(`-${attached}`);
  }
  const values = rest.splice(0, valueCount);
  if (values.length === valueCount) return { name, spelling, values };
  // Going on without the proxy would show this machine's address.
  if (name === '--proxy') throw problem(`${spelling} lacks a value`, source);
  warnOf(spelling, 'it lacks a value', source);
  return undefined;
}

function expand(option: GivenOption, source: Source): GivenOption[] {
  const { name, values } = option;
  const [first = '', second = ''] = values;
  const alias = source.aliases.get(name);
  if (alias !== undefined) {
    const text = alias.replace(/\{(\d+)\}/g, (_, index: string) => quote(values[Number(index)] ?? ''));
    return readOptions(splitWords(text, source), { ...source, depth: source.depth + 1 });
  }
  if (name === '--alias') {
    for (const word of first.split(/\s*,\s*/)) source.aliases.set(word.startsWith('-') ? word : `--${word}`, second);
    return [];
  }
  const namesFolder = name === '--plugin-dirs' && first !== 'default';
  const namesProgram = name === '--ffmpeg-location' && first.includes('/');
  const isPath = PATH_OPTIONS.includes(name) || namesFolder || namesProgram;
  if (name === '--print-to-file') return [{ ...option, values: [first, absolute(second)] }];
  return [isPath ? { ...option, values: [absolute(first)] } : option];
}

function readFile(location: string, source: Source): GivenOption[] {
  const path = absolute(withVariables(location), source.file && dirname(source.file));
  let file: string;
  let text: string;
  try {
    file = realpathSync(statSync(path).isDirectory() ? join(path, 'yt-dlp.conf') : path);
    text = decodeFile(readFileSync(file));
  } catch (error) {
    throw problem(`${path} cannot be read (${codeOf(error)})`, source, kindOfOpenError(error));
  }
  // As in yt-dlp, a file is read once, however often it is named.
  if (source.filesRead.has(file)) return [];
  source.filesRead.add(file);
  const inFile = { ...source, file };
  const withoutComments = text.replace(/('[^']*'|"(?:[^"\\]|\\.)*"|\\.)|#[^\n]*/gs, '$1').trim();
  return readOptions(splitWords(withoutComments, inFile), inFile);
}

/** The first line may name the encoding, in Python's spelling. */
function decodeFile(bytes: Buffer): string {
  const encoding = /^#\s*coding\s*:\s*(\S+)/.exec(bytes.toString('latin1'))?.[1];
  if (!encoding) return decodeText(bytes).text;
  try {
    return new TextDecoder(encoding.replace(/^latin[-_]/i, 'latin')).decode(bytes);
  } catch {
    return decodeText(bytes).text;
  }
}

const withVariables = (path: string): string =>
  path.replace(/\$(?:(\w+)|\{(\w+)\})/g, (reference, bare, braced) => process.env[bare ?? braced] ?? reference);

function splitWords(text: string, source: Source): string[] {
  try {
    return split(text);
  } catch {
    throw problem('a quote is not closed', source);
  }
}

/** yt-dlp itself expands a path that starts with a variable. */
const absolute = (path: string, base = '.'): string =>
  path.startsWith('$') ? path : resolve(base, path.replace(/^~(?=\/|$)/, homedir()));

const countFields = (alias: string): number => new Set(alias.match(/\{\d+\}/g)).size;

function warnOf(subject: string, reason: string, { file, warnings }: Source): void {
  warnings.add(`${subject} in ${file ?? 'YTDLP_ARGS'} has no effect: ${reason}.`);
}

const problem = (text: string, { file }: Source, kind?: ErrorKind): UserError =>
  new UserError(`YTDLP_ARGS is wrong${file ? ` in ${file}` : ''}: ${text}.`, kind);
