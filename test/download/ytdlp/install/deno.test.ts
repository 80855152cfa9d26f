import { mkdirSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { checkComponents } from '../../../../src/actions/doctor/ytdlp-components.ts';
import { parseComponents } from '../../../../src/download/ytdlp/install/components.ts';
import { packagedDeno, pathWithDeno } from '../../../../src/download/ytdlp/install/deno.ts';
import { configIn, test, workerIn } from '../../../support/fixtures.js';

const hasDenoBuild = ['x64', 'arm64'].includes(process.arch) && !!process.report.getReport().header.glibcVersionRuntime;

test.skipIf(!hasDenoBuild)('yt-dlp can start the Deno that came with autodl', async ({ box }) => {
  const YTDLP_ARGS = `--exec 'before_dl:echo $(command -v deno) $(deno --version) > ${box.dir}/deno #'`;
  await workerIn(box, { YTDLP_RUNNER: 'warm', YTDLP_ARGS }).fetch(box.origin.video('a'));
  expect(box.read('../deno').toString()).toContain(`${packagedDeno()} deno 2.`);
});

test("on a platform without the package, npm's launcher does not hide the system's Deno", ({ box }) => {
  mkdirSync(`${box.dir}/.bin`);
  symlinkSync(box.write('deno/bin.cjs', '', 0o755), `${box.dir}/.bin/deno`);
  expect(pathWithDeno(`${box.dir}/.bin:/usr/bin`, undefined)).toBe('/usr/bin');
});

const ALL = 'curl_cffi-0.13.0, sqlite3-3.40.1, yt_dlp_ejs-0.8.0';

test.for([
  ['nothing', ALL, 'deno-2.9.6', {}],
  ['any runtime', ALL, 'none', { 'JavaScript runtime': /Deno 2.3/ }],
  ['a runtime that is new enough', ALL, 'node-20.20.2 (unsupported)', { 'JavaScript runtime': /Node 22/ }],
  ['support for runtimes', ALL, undefined, { 'JavaScript runtime': /autodl update/ }],
  ['the solver', 'curl_cffi-0.13.0', 'deno-2.9.6', { 'challenge solver': /autodl update/ }],
  ['curl_cffi', 'curl_cffi-0.1 (unsupported), yt_dlp_ejs-0.8.0', 'deno-2.9.6', { curl_cffi: /Install curl_cffi/ }],
])('doctor gives the remedy when yt-dlp lacks %s', ([, libraries, runtimes, remedies], { box }) => {
  const header = [`[debug] Optional libraries: ${libraries}`, runtimes ? `[debug] JS runtimes: ${runtimes}` : ''];
  const warnings = checkComponents(configIn(box), parseComponents(header)).filter(({ status }) => status !== 'ok');
  expect(warnings.map(({ check, remedy }) => [check, remedy])).toEqual(
    Object.entries(remedies).map(([check, remedy]) => [check, expect.stringMatching(remedy)]),
  );
});
