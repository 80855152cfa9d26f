import { setTimeout as sleep } from 'node:timers/promises';

// Before Node exits, it waits for every file call that has begun. One on a hung mount never ends, and cannot be cancelled.

const HUNG_MS = 5000;
const POLL_MS = 10;

/** Ends the process, also when a file call hangs. */
export async function exit(code?: number): Promise<never> {
  if (code !== undefined) process.exitCode = code;
  const isHung = await doesFileCallHang();
  return isHung ? exitBySignal() : process.exit();
}

/** For a process that has been told to stop, and whose work may be waiting for the disk. */
export async function exitWhenDiskHangs(): Promise<never> {
  while (!(await doesFileCallHang())) await sleep(100, undefined, { ref: false });
  return exitBySignal();
}

/** Whether one of the calls that run now goes on for HUNG_MS. */
async function doesFileCallHang(): Promise<boolean> {
  const calls = new Set(fileCalls());
  const deadline = performance.now() + HUNG_MS;
  while (fileCalls().some((call) => calls.has(call))) {
    if (performance.now() > deadline) return true;
    await sleep(POLL_MS);
  }
  return false;
}

/** The documented `getActiveResourcesInfo` cannot tell one call that hangs from many that follow each other. */
function fileCalls(): object[] {
  const requests = (process as { _getActiveRequests?(): object[] })._getActiveRequests?.() ?? [];
  return requests.filter((request) => /^(?:FSReq|FileHandleCloseReq)/.test(request.constructor.name));
}

/** Runs the exit listeners, then lets the system end the process. systemd counts SIGTERM as a clean stop. */
function exitBySignal(): never {
  process.stderr.write('A disk does not answer, so autodl ends without waiting for it.\n');
  process.once('exit', () => {
    process.removeAllListeners('SIGTERM');
    process.kill(process.pid, 'SIGTERM');
  });
  return process.exit();
}
