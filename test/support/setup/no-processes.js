// For `npm run test:quick`: a test is skipped at the moment when it would start another process.
import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { beforeEach, vi } from 'vitest';

const STARTERS = ['spawn', 'spawnSync', 'execFile', 'execFileSync', 'execSync', 'fork'];

beforeEach(({ skip }) => {
  const spies = STARTERS.map((name) => vi.spyOn(childProcess, name).mockImplementation(() => skip()));
  syncBuiltinESMExports();
  return () => {
    for (const spy of spies) spy.mockRestore();
    syncBuiltinESMExports();
  };
});
