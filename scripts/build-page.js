// Bundles src/web/page/ into dist/web/page/. The page's types are checked by `npm run lint`, not here.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from './setup.js';

const SOURCE = join(ROOT, 'src/web/page');
const TARGET = join(ROOT, 'dist/web/page');

const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: [
    { in: join(SOURCE, 'main.tsx'), out: 'app' },
    { in: join(SOURCE, 'styles/app.css'), out: 'app' },
  ],
  outdir: TARGET,
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox120', 'safari17.5'],
  legalComments: 'none',
  metafile: true,
  logLevel: 'warning',
});
cpSync(join(SOURCE, 'static'), TARGET, { recursive: true });
writeFileSync(join(TARGET, 'licenses.txt'), licensesOf(Object.keys(metafile.inputs)));

/** The bundled packages are not installed with autodl, so their licences ship beside the bundle. @param {string[]} inputs @returns {string} */
function licensesOf(inputs) {
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  return [...packages]
    .map(
      (folder) => `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(join(ROOT, folder, 'LICENSE'), 'utf8')}`,
    )
    .join('\n\n');
}
