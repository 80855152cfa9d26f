import { capture, onLines, startGroup } from '../../../utils/processes.ts';
import type { Runner, RunRequest } from './runner.ts';

// yt-dlp reads one answer for each video, and a page may hold very many.
const ANSWERS = { yes: 'y\n'.repeat(100), no: 'n\n'.repeat(100_000) };

/** A new yt-dlp process for each run. */
export class PlainRunner implements Runner {
  readonly kind = 'plain';
  private knownVersion: Promise<string> | undefined;

  constructor(private readonly program: string) {}

  async run(request: RunRequest): Promise<number | undefined> {
    const env = { PYTHONUNBUFFERED: '1', ...request.env };
    const { child, group } = await startGroup(this.program, request.args, { cwd: request.cwd, env });
    const release = group?.bindSignals(request.kill, request.interrupt);
    onLines(child.stdout, request.onLine);
    onLines(child.stderr, request.onLine);
    void request.answer.then((yes) => child.stdin?.end(yes ? ANSWERS.yes : ANSWERS.no));
    const result = await child;
    release?.();
    if (!group) request.onLine(`ERROR: ${this.program} could not be started (${result.code})`);
    return result.exitCode;
  }

  version(): Promise<string> {
    this.knownVersion ??= capture(this.program, ['--ignore-config', '--version'], AbortSignal.timeout(60_000)).then(
      ({ stdout }) => /^\d{4}\.\d+\.\d+\S*/m.exec(stdout)?.[0] ?? '',
    );
    return this.knownVersion;
  }

  async retire(): Promise<void> {}
}
