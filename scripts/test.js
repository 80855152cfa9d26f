import { runWithTools } from './setup.js';

process.exitCode = await runWithTools(['node_modules/.bin/vitest', 'run']);
