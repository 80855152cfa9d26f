import { tmpdir } from 'node:os';
import { PlainRunner } from '../runners/plain.ts';
import { packagedDeno, pathWithDeno } from './deno.ts';

const RUNTIME_OPTION = /^--(?:no-)?js-runtimes(?:=|$)/;
const TIMEOUT_MS = 60_000;

/** The optional parts that a yt-dlp can use, as in `deno-2.9.6`. */
export interface Components {
  /** Undefined for a release that knows no JavaScript runtimes. */
  runtimes: string[] | undefined;
  libraries: string[];
  /** Whether it finds plugins in its usual folders. */
  hasPlugins: boolean;
}

/** Asks yt-dlp itself, started as for a download, since only it knows which versions it accepts. */
export async function readComponents(
  program: string,
  node: string | undefined,
  userArguments: string[],
): Promise<Components> {
  const runtime = node ? ['--js-runtimes', `node:${node}`] : [];
  return parseComponents(await readVerboseOutput(program, [...runtime, ...runtimeOptions(userArguments)]));
}

export async function readVerboseOutput(program: string, args: string[]): Promise<string[]> {
  const lines: string[] = [];
  await new PlainRunner(program).run({
    args: ['--ignore-config', '--no-update', '--verbose', ...args],
    cwd: tmpdir(),
    env: { PATH: pathWithDeno(process.env.PATH ?? '', packagedDeno()) },
    account: '',
    link: '',
    answer: Promise.resolve(false),
    kill: AbortSignal.timeout(TIMEOUT_MS),
    interrupt: new AbortController().signal,
    onLine: (line) => lines.push(line),
  });
  return lines;
}

/** Reads the header that yt-dlp prints under --verbose. What it marks as unsupported is left out. */
export function parseComponents(lines: string[]): Components {
  const usable = (label: string): string[] | undefined => {
    const prefix = `[debug] ${label}: `;
    const names = lines.find((line) => line.startsWith(prefix))?.slice(prefix.length);
    return names?.split(', ').filter((name) => !/^none|\(unsupported\)/.test(name));
  };
  return {
    runtimes: usable('JS runtimes'),
    libraries: usable('Optional libraries') ?? [],
    hasPlugins: !!usable('Plugin directories')?.length,
  };
}

/** The rest of YTDLP_ARGS could start a download or read a browser's cookies. */
function runtimeOptions(words: string[]): string[] {
  return words.filter((word, at) => RUNTIME_OPTION.test(word) || words[at - 1] === '--js-runtimes');
}
