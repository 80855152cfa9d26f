import { type ChildProcess, spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import { delimiter, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import type { Options, ResultPromise } from 'execa';
import { codeOf } from './errors.ts';
import { SECRET_VARIABLES } from './redact.ts';

const GRACE_MS = 2000;
const MAX_LINE = 64 * 1024 ** 2;

// It is told the live process groups, and kills them when its pipe closes, which happens however this process dies.
// Without it an orphaned yt-dlp would race the next attempt for the partial file.
const REAPER = 'while read -r line; do groups=$line; done; for group in $groups; do kill -9 "-$group"; done';

const groups = new Set<number>();
let reaper: ChildProcess | undefined;

/** A process with everything that it starts. */
export class ProcessGroup {
  private timer: NodeJS.Timeout | undefined;

  constructor(readonly pid: number) {
    groups.add(pid);
    tellReaper();
  }

  /** A polite signal, so that aria2c saves its place, and then a kill. */
  end(): void {
    this.signal('SIGTERM');
    this.timer ??= setTimeout(() => this.signal('SIGKILL'), GRACE_MS);
  }

  /** Ties the group to a request's signals until the returned function is called. */
  bindSignals(kill: AbortSignal | undefined, interrupt?: AbortSignal): () => void {
    const pairs = [
      [kill, () => this.end()],
      [interrupt, () => this.signal('SIGINT')],
    ] as const;
    for (const [signal, act] of pairs) {
      if (signal?.aborted) act();
      else signal?.addEventListener('abort', act);
    }
    return () => {
      for (const [signal, act] of pairs) signal?.removeEventListener('abort', act);
    };
  }

  /** Kills what is left and forgets the group, whose number may be given out again. */
  dispose(): void {
    clearTimeout(this.timer);
    this.signal('SIGKILL');
    groups.delete(this.pid);
    tellReaper();
  }

  private signal(name: NodeJS.Signals): void {
    try {
      if (groups.has(this.pid)) process.kill(-this.pid, name);
    } catch {
      // Every member has exited.
    }
  }
}

/** This process's environment without its secrets; null in `changes` removes a variable. */
export function childEnvironment(changes: Record<string, string | null> = {}): Record<string, string> {
  const variables = Object.entries({ ...process.env, ...changes });
  return Object.fromEntries(
    variables.filter(
      (pair): pair is [string, string] => typeof pair[1] === 'string' && !SECRET_VARIABLES.includes(pair[0]),
    ),
  );
}

export interface Started {
  child: ResultPromise<{ reject: false; buffer: false }>;
  group: ProcessGroup | undefined;
}

/** Starts a program, with no shell, as the leader of a group that ends with it. */
export async function startGroup(
  program: string,
  args: string[],
  options: Pick<Options, 'cwd'> & { env?: Record<string, string | null> } = {},
): Promise<Started> {
  // Loaded on first use: an idle bot should not carry it.
  const { execa } = await import('execa');
  const env = childEnvironment(options.env);
  const child = execa(program, args, {
    cwd: options.cwd,
    env,
    extendEnv: false,
    detached: true,
    reject: false,
    buffer: false,
  });
  const group = child.pid ? new ProcessGroup(child.pid) : undefined;
  // A surviving grandchild would hold the pipes open.
  child.once('exit', () => group?.dispose());
  child.stdin?.on('error', () => {});
  return { child, group };
}

export interface Captured {
  exitCode: number | undefined;
  stdout: string;
  /** Its last part. */
  stderr: string;
}

/** Runs a short-lived program to its end. With `onLine`, its standard output goes there and is not kept. */
export async function capture(
  program: string,
  args: string[],
  signal?: AbortSignal,
  onLine?: (line: string) => void,
): Promise<Captured> {
  const { child, group } = await startGroup(program, args);
  const release = group?.bindSignals(signal);
  const output = { stdout: '', stderr: '' };
  child.stdin?.end();
  onLines(child.stdout, (line) => {
    if (onLine) onLine(line);
    else output.stdout += `${line}\n`;
  });
  onLines(child.stderr, (line) => {
    output.stderr = `${output.stderr}${line}\n`.slice(-4000);
  });
  const { exitCode } = await child;
  release?.();
  return { exitCode, stdout: output.stdout, stderr: group ? output.stderr : `${program} could not be started` };
}

/** Splits on LF alone: yt-dlp puts a CR in the middle of some errors. */
export function onLines(stream: Readable | null, listener: (line: string) => void): void {
  let rest = '';
  stream?.setEncoding('utf8');
  stream?.on('data', (chunk: string) => {
    const lines = chunk.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    if (rest.length > MAX_LINE) rest = '';
    for (const line of lines) listener(line);
  });
  stream?.on('end', () => rest && listener(rest));
}

function tellReaper(): void {
  if (!reaper && groups.size > 0) {
    const started = spawn('/bin/sh', ['-c', REAPER], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      env: {},
      cwd: '/',
    });
    const forget = (): void => {
      if (reaper === started) reaper = undefined;
    };
    started.on('error', forget).on('exit', forget).unref();
    (started.stdin as Socket | null)?.on('error', forget).unref();
    reaper = started;
  }
  reaper?.stdin?.write(`${[...groups].join(' ')}\n`);
  if (groups.size === 0) {
    reaper?.stdin?.end();
    reaper = undefined;
  }
}

/** Resolves a program as a shell would: a name through PATH, a path as it is. */
export function findProgram(name: string): string | undefined {
  const folders = name.includes('/') ? ['.'] : (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => resolve(folder, name)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    // Most folders on PATH lack the program, and an exception for each would cost more than the search.
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
