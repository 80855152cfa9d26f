import { spawn, spawnSync } from 'node:child_process';
import { ForksPoolWorker } from 'vitest/node';

/** The release whose extractors the made-up sites were written for. */
const OLDEST_YTDLP = '2026.08.19';

/** The arguments of `unshare` that run a command in a network with loopback alone. */
export const UNSHARE = [process.getuid?.() === 0 ? '-n' : '-rn', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];

/** Why the tests of real extractors cannot run on this machine, or undefined when they can. */
export function whySitesCannotRun() {
  const { stdout } = spawnSync(process.env.YTDLP_PATH ?? 'yt-dlp', ['--ignore-config', '--version']);
  const version = String(stdout ?? '').trim();
  if (version < OLDEST_YTDLP) {
    return `they need yt-dlp ${OLDEST_YTDLP} or later, and found ${version || 'none'}. Name a newer one in YTDLP_PATH.`;
  }
  if (spawnSync('unshare', [...UNSHARE, 'true']).status !== 0) {
    return 'they need a network namespace, and "unshare" and "ip" could not make one.';
  }
  if (spawnSync('openssl', ['version']).status !== 0) return 'they need openssl, which is not installed.';
  return undefined;
}

/** A vitest pool that runs each test file in a network namespace of its own, which has loopback alone. */
export const loopbackPool = { name: 'loopback', createPoolWorker: (options) => new LoopbackWorker(options) };

class LoopbackWorker extends ForksPoolWorker {
  name = 'loopback';

  start() {
    // The base class forks a process only when it has none yet.
    this._fork ??= spawn('unshare', [...UNSHARE, process.execPath, ...this.execArgv, this.entrypoint], {
      env: this.env,
      stdio: ['pipe', 'pipe', 'pipe', 'ipc'],
      serialization: 'advanced',
    });
    return super.start();
  }
}
