import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuild, ensurePackages, ROOT } from './setup.js';

const hasCompiler = existsSync(join(ROOT, 'node_modules/.bin/tsc'));
// As `prepare`, it also runs inside `npm ci`, which may have left the compiler out on purpose.
const insideInstall =
  process.env.npm_lifecycle_event === 'prepare' && ['ci', 'install'].includes(process.env.npm_command ?? '');
if (!hasCompiler && !insideInstall) await ensurePackages();
if (hasCompiler || !insideInstall) ensureBuild();
