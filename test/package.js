// Installs the package outside the checkout and downloads with it: from the tarball, or with `git` from a git URL.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { tagged } from './support/media.js';
import { ROOT, Sandbox } from './support/sandbox.js';

const box = await Sandbox.create();
try {
  const packed = Object.values(
    JSON.parse(execFileSync('npm', ['pack', '--json', '--pack-destination', box.dir], { cwd: ROOT, encoding: 'utf8' })),
  )[0];
  const paths = packed.files.map(({ path }) => path);
  for (const needed of ['dist/cli.js', 'migrations/0001-tasks.sql', 'python/host.py'])
    assert(paths.includes(needed), `${needed} is not in the package`);
  assert.deepEqual(
    paths.filter((path) => /^(?:test|bench|src)\//.test(path)),
    [],
  );

  const source = process.argv[2] === 'git' ? `git+file://${ROOT}` : `./${packed.filename}`;
  box.write('package.json', JSON.stringify({ allowScripts: { 'better-sqlite3': true, deno: false } }));
  execFileSync('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error', source], {
    cwd: box.dir,
    stdio: 'inherit',
  });
  const { code, stderr } = await box.spawn('node_modules/.bin/autodl', ['get', box.origin.video('a')]).exited;
  assert.equal(code, 0, stderr);
  assert(box.read('Video a [a].mp4').equals(tagged('a')));
  assert.doesNotMatch(readFileSync(`${box.dir}/data/logs/cli.log`, 'utf8'), /plain runner/);
  for (const name of ['index.html', 'app.js', 'app.css'])
    assert(existsSync(`${box.dir}/node_modules/autodl/dist/web/page/${name}`), `The page's ${name} is not installed`);
  const { packagedDeno } = await import(`${box.dir}/node_modules/autodl/dist/download/ytdlp/install/deno.js`);
  assert(packagedDeno()?.startsWith(box.dir), 'Deno is not installed with the package');
  console.log(`The package installs from ${source} and downloads.`);
} finally {
  await box.close();
}
