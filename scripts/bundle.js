// Replaces dist/cli.js by a bundle. Node takes longer to load some 400 small modules than to run a short command.
// What a command imports lazily stays lazy, as a file in dist/chunks/.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from './setup.js';

/**
 * The packages that are left out: a native addon, and large ones that few runs load. grammY and node-fetch load a module
 * of Node's whose deprecation is printed for code outside node_modules.
 */
const EXTERNAL = [
  'better-sqlite3',
  'systeminformation',
  'pino-pretty',
  'prom-client',
  'grammy',
  '@grammyjs/parse-mode',
  'node-fetch',
];

const { metafile } = await build({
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
  external: EXTERNAL,
  // The CommonJS packages among the bundled ones call it.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  // They use it only for what autodl does without, such as an optional addon and pino's threads.
  define: { __dirname: '""' },
  metafile: true,
  logLevel: 'warning',
});

const folders = Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
writeFileSync(join(ROOT, 'dist/chunks/LICENSES.txt'), [...new Set(folders)].sort().map(licenseOf).join('\n\n'));

/** @param {string} folder @returns {string} */
function licenseOf(folder) {
  const read = (/** @type {string} */ name) => readFileSync(join(ROOT, folder, name), 'utf8');
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = readdirSync(join(ROOT, folder)).filter((file) => /^licen[cs]e/i.test(file));
  return [`# ${name} ${version} (${license})`, ...files.map(read)].join('\n\n');
}
