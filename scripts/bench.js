import { ensurePrograms, runWithTools } from './setup.js';

await ensurePrograms(['curl']);
process.exitCode = await runWithTools([process.execPath, 'bench/index.js']);
