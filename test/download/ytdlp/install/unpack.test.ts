import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, utimesSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { updateYtdlp } from '../../../../src/download/ytdlp/install/updater.ts';
import { locateYtdlp } from '../../../../src/download/ytdlp/ytdlp.ts';
import { configIn, test } from '../../../support/fixtures.js';
import { publishRelease, selfTest } from '../../../support/releases.js';

/** Installs a tiny program that is laid out like the official zip build. */
async function installZipBuild(box) {
  box.write('source/__main__.py', 'import yt_dlp\nyt_dlp.main()\n');
  box.write('source/yt_dlp/__init__.py', 'def main():\n    print("2030.01.01")\n');
  for (const name of ['__init__', 'extractors']) box.write(`source/yt_dlp/extractor/${name}.py`, '');
  execFileSync('python3', ['-m', 'zipapp', 'source', '-o', 'build', '-p', '/usr/bin/env python3'], { cwd: box.dir });
  publishRelease(box, { 'yt-dlp': readFileSync(`${box.dir}/build`) });
  const config = configIn(box, { YTDLP_PATH: '' });
  expect(await updateYtdlp(config, undefined, { selfTest })).toEqual({ changed: true, version: '2030.01.01' });
  return config;
}

test('the zip build runs from an unpacked copy, until the zip is replaced by hand', async ({ box }) => {
  const config = await installZipBuild(box);
  const unpacked = locateYtdlp(config);
  expect(existsSync(`${dirname(unpacked)}/yt_dlp/__init__.py`)).toBe(true);

  const later = new Date(Date.now() + 60_000);
  utimesSync(`${box.dir}/data/yt-dlp/current/yt-dlp`, later, later);
  expect(locateYtdlp(config)).toBe(unpacked.replace('/unpacked', ''));
});
