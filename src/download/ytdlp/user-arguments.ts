import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from 'shlex';
import type { Attempt } from '../../attempt/attempt.ts';
import { readYtdlpArguments } from '../../config/ytdlp-arguments.ts';
import { commandAfterDownload } from '../../config/ytdlp-ignored.ts';
import type { GivenOption } from '../../config/ytdlp-options.ts';
import { writeAtomically } from '../../utils/files.ts';
import { keepSecret } from '../../utils/redact.ts';
import { ffmpegLogArguments } from '../verify/transfers/ffmpeg-log-arguments.ts';
import { FFMPEG_GUARD } from './plugin-safety.ts';

const SECRET_OPTION = /^--(?:(?:\w+-)*password|twofactor|add-headers|\w+-verification-proxy)$/;
const SECRET_EXTRACTOR_ARGUMENT = /token|key|secret/i;

/** autodl does what these ask for, or they shape console output, which only autodl reads. */
const NOT_PASSED_ON = [
  '--bidi-workaround',
  '--color',
  '--console-title',
  '--cookies',
  '--encoding',
  '--extractor-args',
  '--lazy-playlist',
  '--no-config-locations',
  '--no-exec',
  '--no-warnings',
  '--progress-delta',
  '--wait-for-video',
];

const FILTERS = [
  ...['--match-filters', '--break-match-filters', '--match-title', '--reject-title', '--age-limit'],
  ...['--date', '--dateafter', '--datebefore', '--min-views', '--max-views', '--min-filesize', '--max-filesize'],
];

/** The values of each argument of each extractor, as in `{youtube: {skip: ['hls']}}`. */
type ExtractorArguments = Record<string, Record<string, string[]>>;

/** YTDLP_ARGS, parted into what yt-dlp gets and what autodl carries out itself. */
export class UserArguments {
  /** Secrets are not among these: they reach yt-dlp through a private file. */
  readonly args: string[];
  /** It goes through the environment, like the proxies of PROXIES. */
  readonly proxy: string | undefined;
  /** Each attempt gets a copy, as of an account's file. */
  readonly cookieFile: string | undefined;
  /** The --exec commands that run once the file is placed. */
  readonly commands: string[];
  /** Whether the options bring cookies, a login or headers of their own. */
  readonly hasSecrets: boolean;
  private readonly options: GivenOption[];

  constructor(
    words: string[],
    private readonly scratch: string,
  ) {
    this.options = readYtdlpArguments(words).options;
    const proxy = this.valuesOf('--proxy').at(-1);
    if (proxy) this.proxy = proxy.includes('://') ? proxy : `http://${proxy}`;
    this.cookieFile = this.valuesOf('--cookies').at(-1);
    this.commands = this.valuesOf('--exec').flatMap((value) => commandAfterDownload(value) ?? []);

    const passed = this.options.filter(isPassedOn);
    const secret = passed.filter(({ name }) => SECRET_OPTION.test(name));
    for (const { values } of secret) keepSecret(values[0]);
    this.hasSecrets = secret.length > 0 || this.has('--cookies-from-browser', '--netrc', '--netrc-cmd');
    const open = passed.filter((option) => !secret.includes(option) && !setsFfmpegOutput(option));
    this.args = [...open.flatMap(wordsOf), ...this.inPrivateFile(secret.flatMap(wordsOf))];
  }

  has(...names: string[]): boolean {
    return this.options.some(({ name }) => names.includes(name));
  }

  hasFilters(): boolean {
    return this.has(...FILTERS);
  }

  /** autodl's arguments for the output of ffmpeg, with the user's. A command line cannot hold the guard, but a file can. */
  ffmpegArguments(isGuarded: boolean): string[] {
    const own = this.options.filter(setsFfmpegOutput).flatMap(wordsOf);
    const [option = '', value = ''] = ffmpegLogArguments([...this.args, ...own]);
    return isGuarded ? this.inPrivateFile([...own, option, `${value} ${FFMPEG_GUARD}`]) : [...own, option, value];
  }

  pluginFolderArguments(): string[] {
    return this.options.filter(({ name }) => name === '--plugin-dirs' || name === '--no-plugin-dirs').flatMap(wordsOf);
  }

  /** The attempt with the options that are also settings or modes of autodl. */
  applyTo(attempt: Attempt): Attempt {
    const [mode, options] = [{ ...attempt.mode }, { ...attempt.options }];
    if (this.isOn('--live-from-start', '--no-live-from-start')) mode.fromStart = true;
    if (this.isOn('--skip-unavailable-fragments', '--abort-on-unavailable-fragments')) mode.partial = true;
    if (this.isOn('--write-thumbnail', '--no-write-thumbnail') || this.has('--write-all-thumbnails'))
      options.thumbnail = true;
    if (this.isOn('--windows-filenames', '--no-windows-filenames') && options.fileNames === 'unicode')
      options.fileNames = 'windows';
    if (this.isOn('--restrict-filenames', '--no-restrict-filenames')) options.fileNames = 'restricted';
    return { ...attempt, mode, options };
  }

  /** The entries of a collection to list, as --playlist-items takes them. A range gives at most `count`. */
  playlistItems(count: number): string {
    const start = Number(this.valuesOf('--playlist-start').at(-1) ?? 1);
    const end = Number(this.valuesOf('--playlist-end').at(-1));
    // yt-dlp reads -1 as "to the end".
    const last = Math.min(end > 0 ? end : Infinity, start + count - 1);
    return this.valuesOf('--playlist-items').at(-1) ?? `${start}:${last}`;
  }

  /** yt-dlp keeps only the last --extractor-args of an extractor, so autodl's and the user's are merged into one. */
  extractorArguments(own: ExtractorArguments): string[] {
    const merged = new Map<string, Map<string, string[]>>();
    const argumentsOf = (extractor: string): Map<string, string[]> => {
      const found = merged.get(extractor) ?? new Map<string, string[]>();
      merged.set(extractor, found);
      return found;
    };
    const secretExtractors = new Set<string>();
    for (const value of this.valuesOf('--extractor-args')) {
      const [extractor, list] = splitOnce(value, ':');
      for (const [name, values] of list.split(';').map((argument) => splitOnce(argument, '=')))
        argumentsOf(extractor).set(name.replaceAll('-', '_'), values ? [values] : []);
      if (SECRET_EXTRACTOR_ARGUMENT.test(value)) secretExtractors.add(extractor);
    }
    for (const [extractor, added] of Object.entries(own)) {
      for (const [name, values] of Object.entries(added).filter(([, values]) => values.length > 0))
        argumentsOf(extractor).set(name, [...(argumentsOf(extractor).get(name) ?? []), ...values]);
    }
    return [...merged].flatMap(([extractor, all]) => {
      const list = [...all].map(([name, values]) => `${name}=${values.join(',')}`);
      const words = ['--extractor-args', `${extractor}:${list.join(';')}`];
      if (!secretExtractors.has(extractor)) return words;
      for (const [name, [value]] of all) if (SECRET_EXTRACTOR_ARGUMENT.test(`${name} ${value}`)) keepSecret(value);
      return this.inPrivateFile(words);
    });
  }

  private valuesOf(name: string): string[] {
    return this.options.filter((option) => option.name === name).flatMap(({ values }) => values);
  }

  private isOn(name: string, opposite: string): boolean {
    return this.options.findLast((option) => option.name === name || option.name === opposite)?.name === name;
  }

  /** Arguments that make yt-dlp read these words from a file, which keeps them out of the process list. */
  private inPrivateFile(words: string[]): string[] {
    if (words.length === 0) return [];
    const text = words.map(quote).join('\n');
    const hash = createHash('sha256').update(this.scratch).update(text).digest('hex');
    const file = join(this.scratch, `private-${hash.slice(0, 8)}.conf`);
    if (!existsSync(file)) writeAtomically(file, text);
    return ['--config-locations', file];
  }
}

function isPassedOn(option: GivenOption): boolean {
  const { name } = option;
  const [value = ''] = option.values;
  if (name === '--exec') return commandAfterDownload(value) === undefined;
  // An empty value turns every proxy off.
  if (name === '--proxy') return value === '';
  return !NOT_PASSED_ON.includes(name);
}

/** On the command line, such an option would override the file that holds the guard. */
const setsFfmpegOutput = ({ name, values }: GivenOption): boolean =>
  name === '--downloader-args' && /^[\w,]*\bffmpeg_o1\b[\w,]*:/i.test(values[0] ?? '');

const wordsOf = ({ spelling, values }: GivenOption): string[] => [spelling, ...values];

/** A name, which yt-dlp reads in any letter case, and what follows it. */
function splitOnce(text: string, separator: string): [string, string] {
  const [name = '', ...rest] = text.split(separator);
  return [name.trim().toLowerCase(), rest.join(separator)];
}
