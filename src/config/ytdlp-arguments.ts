import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { quote, split } from 'shlex';
import { codeOf, exitCodeFor, UserError } from '../utils/errors.ts';
import { optionsSpelled } from './ytdlp-options.ts';
import { refusalOf } from './ytdlp-refusals.ts';

const MAX_NESTING = 10;
// yt-dlp runs in a work folder, where a relative path would mean nothing.
const PATH_OPTIONS = [
  '--cache-dir',
  '--client-certificate',
  '--client-certificate-key',
  '--cookies',
  '--netrc-location',
];

/** One option of YTDLP_ARGS. */
export interface GivenOption {
  /** Its full name. */
  name: string;
  /** As the user wrote it, which is how their release of yt-dlp knows it. */
  spelling: string;
  values: string[];
}

interface Source {
  /** The --config-locations file that the words come from. */
  file?: string;
  depth: number;
  aliases: Map<string, string>;
}

/** The options in YTDLP_ARGS, with its files and aliases expanded. Throws for those that cannot work, naming each. */
export function readYtdlpArguments(words: string[]): GivenOption[] {
  const options = readOptions(words, { depth: 0, aliases: new Map() });
  const refusals = options.flatMap((option) => {
    const reason = refusalOf(option, options);
    return reason ? [`${option.spelling}: ${reason}.`] : [];
  });
  if (refusals.length > 0)
    throw new UserError(['YTDLP_ARGS holds options that cannot work in autodl:', ...new Set(refusals)].join('\n  '));
  return options;
}

function readOptions(words: string[], source: Source): GivenOption[] {
  if (source.depth > MAX_NESTING) throw problem('its files or aliases include each other', source);
  const options: GivenOption[] = [];
  const rest = [...words];
  while (rest.length > 0) {
    // The word is not quoted, since it may be the second half of a password.
    if (!/^-(?:[^-]|-.)/.test(rest[0] ?? '')) {
      const place = options.length > 0 ? `after ${options.at(-1)?.spelling}` : 'at the start';
      throw problem(`a word ${place} belongs to no option. Put quotes around a value with spaces`, source);
    }
    options.push(...expand(takeOption(rest, source), source));
  }
  return options;
}

/** Removes the first option and its values from the words. */
function takeOption(rest: string[], source: Source): GivenOption {
  const word = rest.shift() ?? '';
  const isLong = word.startsWith('--');
  const [, spelling = '', attached] = (isLong ? /^([^=]+)(?:=(.*))?$/s : /^(-.)(.+)?$/s).exec(word) ?? [];
  const alias = source.aliases.get(spelling);
  const matches = alias === undefined ? optionsSpelled(spelling) : [{ name: spelling, valueCount: countFields(alias) }];
  const [known] = matches;
  if (matches.length > 1) throw problem(`${spelling} may mean ${matches.map(({ name }) => name).join(', ')}`, source);
  // It may be an option of a newer yt-dlp, which is asked about it before the first download.
  if (!known) {
    const next = rest.findIndex((later) => later.startsWith('-'));
    return { name: spelling, spelling: word, values: rest.splice(0, next < 0 ? rest.length : next) };
  }
  const { name, valueCount } = known;
  if (attached !== undefined && isLong && valueCount === 0) throw problem(`${spelling} takes no value`, source);
  // What follows a short switch is more switches, as in -ci.
  if (attached !== undefined) rest.unshift(valueCount === 0 ? `-${attached}` : attached);
  if (rest.length < valueCount) throw problem(`${spelling} lacks a value`, source);
  return { name, spelling, values: rest.splice(0, valueCount) };
}

function expand(option: GivenOption, source: Source): GivenOption[] {
  const { name, values } = option;
  const [first = '', second = ''] = values;
  const inner = { ...source, depth: source.depth + 1 };
  const alias = source.aliases.get(name);
  if (alias !== undefined) {
    const text = alias.replace(/\{(\d+)\}/g, (_, index: string) => quote(values[Number(index)] ?? ''));
    return readOptions(splitWords(text, source), inner);
  }
  if (name === '--alias') {
    for (const word of first.split(/\s*,\s*/)) source.aliases.set(word.startsWith('-') ? word : `--${word}`, second);
    return [];
  }
  if (name === '--config-locations') return readFile(absolute(first, source.file && dirname(source.file)), inner);
  const namesFolder = name === '--plugin-dirs' && first !== 'default';
  const namesProgram = name === '--ffmpeg-location' && first.includes('/');
  const isPath = PATH_OPTIONS.includes(name) || namesFolder || namesProgram;
  if (name === '--print-to-file') return [{ ...option, values: [first, absolute(second)] }];
  return [isPath ? { ...option, values: [absolute(first)] } : option];
}

function readFile(path: string, source: Source): GivenOption[] {
  let text: string;
  try {
    text = readFileSync(statSync(path).isDirectory() ? join(path, 'yt-dlp.conf') : path, 'utf8');
  } catch (error) {
    throw problem(`${path} cannot be read (${codeOf(error)})`, source, exitCodeFor(error));
  }
  const inFile = { ...source, file: path };
  const withoutComments = text.replace(/('[^']*'|"(?:[^"\\]|\\.)*"|\\.)|#[^\n]*/gs, '$1').trim();
  return readOptions(splitWords(withoutComments, inFile), inFile);
}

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

const problem = (text: string, { file }: Source, exitCode?: 1 | 2): UserError =>
  new UserError(`YTDLP_ARGS is wrong${file ? ` in ${file}` : ''}: ${text}.`, exitCode);
