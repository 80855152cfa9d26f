import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { openLocalWorker } from '../../src/download/local-worker.ts';
import { Ytdlp } from '../../src/download/ytdlp/ytdlp.ts';
import { findProgram } from '../../src/utils/processes.ts';
import { configIn, driverFor, silent } from './fixtures.js';
import { PLUGINS, YTDLP } from './sandbox.js';

const real = findProgram(YTDLP);

/** `rename` takes a method out of its classes while their objects keep it, as if its callers had its new name. */
const launcher = (change) => `${readFileSync(real, 'latin1').split('\n', 1)[0]}
import sys
sys.path[:0] = ${JSON.stringify([real, dirname(real)])}
import yt_dlp

def rename(owner, name):
    method = vars(owner)[name]
    for base in owner.__mro__:
        if name in vars(base):
            delattr(base, name)
    earlier = getattr(owner, '__getattr__', object.__getattribute__)
    owner.__getattr__ = lambda self, asked: method.__get__(self) if asked == name else earlier(self, asked)

${change}
yt_dlp.main()
`;

/** The real yt-dlp after some lines of Python have changed it. One warm runner serves the tests of a `describe`. */
export function changedYtdlp(change) {
  const folder = mkdtempSync(join(tmpdir(), 'autodl-test-'));
  const program = join(folder, 'yt-dlp');
  writeFileSync(program, launcher(change), { mode: 0o755 });
  const logged = [];
  const settings = { YTDLP_PATH: program, YTDLP_RUNNER: 'warm', YTDLP_IDLE_SECONDS: 60, DATA_DIR: folder };
  const ytdlp = new Ytdlp(settings, { warn: (text) => logged.push(text) });
  afterAll(async () => {
    await ytdlp.close();
    rmSync(folder, { recursive: true });
  });
  const workerIn = (box, boxSettings) => {
    process.env.PYTHONPATH = PLUGINS;
    const config = configIn(box, boxSettings);
    const machine = openLocalWorker(config, ytdlp, { get() {}, set() {} }, silent);
    return { ...machine, config, ...driverFor(machine.executor, config) };
  };
  return { workerIn, logged };
}
