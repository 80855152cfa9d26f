import { ensurePackages, run } from './setup.js';

await ensurePackages();
process.exitCode = run(['node_modules/.bin/vitest', 'run', '--mode', 'quick']);
