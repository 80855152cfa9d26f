// Replaces dist/cli.js by a bundle. Node takes longer to load some 400 small modules than to run a short command.
// What a command imports lazily stays lazy, as a file in dist/chunks/.
import { cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from './setup.js';

/** zod is a quarter of those modules. The other package has to use the same copy of it. */
const BUNDLED = ['zod', '@asteasolutions/zod-to-openapi'];

const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

await build({
  absWorkingDir: ROOT,
  entryPoints: ['src/cli.ts'],
  outdir: 'dist',
  // packagePath() in src/utils/files.ts counts on being one folder below dist/.
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  logLevel: 'warning',
});
for (const name of BUNDLED)
  cpSync(join(ROOT, 'node_modules', name, 'LICENSE'), join(ROOT, 'dist/chunks', `${basename(name)}.LICENSE`));
