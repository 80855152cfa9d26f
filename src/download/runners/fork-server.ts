import { closeSync, openSync, readSync } from 'node:fs';
import { packagePath } from '../../utils/files.ts';
import { TIMED_OUT, within } from '../../utils/time.ts';
import { onLines, startGroup } from './process-group.ts';
import { RunnerUnavailable } from './runner.ts';

/** The Python process that has imported yt-dlp, and forks a host for each connection to its socket. */
export interface ForkServer {
  socket: string;
  version: string;
  exited: Promise<unknown>;
  stop(): Promise<void>;
}

export async function startForkServer(program: string): Promise<ForkServer> {
  const [python, ...flags] = interpreterOf(program) ?? [];
  if (!python) throw new RunnerUnavailable(`${program} is not a Python program`);
  const { child, group } = await startGroup(python, [...flags, packagePath('python/host.py'), program], { cwd: '/' });
  let complaint = `${python} did not start`;
  onLines(child.stderr, (line) => {
    complaint = line || complaint;
  });
  const greeting = new Promise<string>((resolve) =>
    onLines(child.stdout, (line) => line.startsWith('{"socket"') && resolve(line)),
  );
  const line = await within(60, Promise.race([greeting, child.then(() => undefined)]));
  if (line === undefined || line === TIMED_OUT) {
    group?.dispose();
    throw new RunnerUnavailable(complaint);
  }
  const stop = async (): Promise<void> => {
    child.stdin?.end();
    if ((await within(2, child)) === TIMED_OUT) group?.dispose();
  };
  return { ...(JSON.parse(line) as Pick<ForkServer, 'socket' | 'version'>), exited: child, stop };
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
