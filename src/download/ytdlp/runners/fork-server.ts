import { spawn } from 'node:child_process';
import { closeSync, openSync, readSync } from 'node:fs';
import { packagePath } from '../../../utils/files.ts';
import { childEnvironment, onLines } from '../../../utils/processes.ts';
import { TIMED_OUT, within } from '../../../utils/time.ts';
import { RunnerUnavailable } from './runner.ts';

/** The Python process that has imported yt-dlp, and forks a host for each connection to its socket. */
export interface ForkServer {
  socket: string;
  version: string;
  exited: Promise<unknown>;
  stop(): Promise<void>;
}

let startedEarly: { program: string; starting: Promise<ForkServer> } | undefined;

/** Lets Python load while Node is still loading. The next `startForkServer` for the program takes it over. */
export function startForkServerEarly(program: string): void {
  const starting = startForkServer(program);
  starting.catch(() => {});
  startedEarly = { program, starting };
}

export async function startForkServer(program: string): Promise<ForkServer> {
  const early = startedEarly;
  startedEarly = undefined;
  if (early?.program === program) return early.starting;
  // A newer yt-dlp has been fetched since the early start.
  early?.starting.then((server) => server.stop()).catch(() => {});
  const [python, ...flags] = interpreterOf(program) ?? [];
  if (!python) throw new RunnerUnavailable(`${program} is not a Python program`);
  // Not through execa, whose loading would hold Python's start back by a tenth of a second.
  const child = spawn(python, [...flags, packagePath('python/host.py'), program], {
    cwd: '/',
    env: childEnvironment(),
    detached: true,
  });
  child.stdin?.on('error', () => {});
  const exited = new Promise<undefined>((resolve) => {
    for (const event of ['close', 'error']) child.once(event, () => resolve(undefined));
  });
  let complaint = `${python} did not start`;
  onLines(child.stderr, (line) => {
    complaint = line || complaint;
  });
  const greeting = new Promise<string>((resolve) =>
    onLines(child.stdout, (line) => line.startsWith('{"socket"') && resolve(line)),
  );
  const line = await within(60, Promise.race([greeting, exited]));
  if (line === undefined || line === TIMED_OUT) {
    child.kill('SIGKILL');
    throw new RunnerUnavailable(complaint);
  }
  // It ends when its standard input closes, which also happens when this process dies.
  const stop = async (): Promise<void> => {
    child.stdin?.end();
    if ((await within(2, exited)) === TIMED_OUT) child.kill('SIGKILL');
  };
  return { ...(JSON.parse(line) as Pick<ForkServer, 'socket' | 'version'>), exited, stop };
}

/** The Python command on the program's first line, which is the one that can import its yt-dlp. */
function interpreterOf(program: string): string[] | undefined {
  const head = Buffer.alloc(1024);
  const file = openSync(program, 'r');
  const text = head.toString('utf8', 0, readSync(file, head));
  closeSync(file);
  // pip writes a shell line in front when the interpreter's path is long or has spaces.
  const quoted = /^#!\/bin\/sh\n'''exec' (?:"([^"]+)"|'([^']+)'|(\S+))/.exec(text)?.slice(1).find(Boolean);
  const words = quoted ? [quoted] : (/^#!\s*(?:\S*\/env\s+(?:-S\s+)?)?(.*)/.exec(text)?.[1]?.trim().split(/\s+/) ?? []);
  return /(?:^|\/)(?:python|pypy)[\d.]*$/.test(words[0] ?? '') ? words : undefined;
}
