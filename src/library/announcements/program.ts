import type { Config } from '../../config.ts';
import type { Core } from '../../core.ts';
import { withCurrentSizes } from '../../storage/current-sizes.ts';
import { formatSpan, shorten } from '../../utils/format.ts';
import { onLines, startGroup } from '../../utils/processes.ts';
import { redact } from '../../utils/redact.ts';
import { timerDelay } from '../../utils/time.ts';
import type { Payloads } from './announcement.ts';

/** Runs AFTER_DOWNLOAD with the path as its last argument. Throws unless it exits with 0. */
export async function runAfterDownload(
  { config, items }: Pick<Core, 'config' | 'items'>,
  payload: Payloads['program'],
  signal: AbortSignal,
): Promise<void> {
  const id = Number(payload.env.AUTODL_ID);
  try {
    await runProgram(config, payload, signal);
  } finally {
    // The program may have retagged the file, which is then still autodl's to delete.
    const files = await withCurrentSizes(items.filesOf(id) ?? []);
    if (files.length > 0) items.setFiles(id, files);
  }
}

async function runProgram(
  { AFTER_DOWNLOAD = [], AFTER_DOWNLOAD_TIMEOUT }: Config,
  { path, env }: Payloads['program'],
  signal: AbortSignal,
): Promise<void> {
  const [program = '', ...args] = AFTER_DOWNLOAD;
  const { child, group } = await startGroup(program, [...args, path], { env });
  const timeout = AbortSignal.timeout(timerDelay(AFTER_DOWNLOAD_TIMEOUT));
  const release = group?.bindSignals(AbortSignal.any([signal, timeout]));
  let complaint = '';
  child.stdin?.end();
  child.stdout?.resume();
  onLines(child.stderr, (line) => {
    complaint = line.trim() || complaint;
  });
  // A daemon that it has started may hold its pipes open for ever.
  child.once('exit', () => setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe?.destroy()), 500).unref());
  const { exitCode } = await child;
  release?.();
  if (!group) throw new Error(`${program} could not be started`);
  if (timeout.aborted) throw new Error(`it was ended after ${formatSpan(AFTER_DOWNLOAD_TIMEOUT)}`);
  if (exitCode === undefined) throw new Error('it was killed');
  if (exitCode !== 0)
    throw new Error(`it exited with code ${exitCode}${complaint && `: ${shorten(redact(complaint), 200)}`}`);
}
