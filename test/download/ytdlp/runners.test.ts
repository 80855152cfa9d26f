import { execFileSync } from 'node:child_process';
import { readFileSync, utimesSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterAll, describe, expect } from 'vitest';
import { WarmRunner } from '../../../src/download/ytdlp/runners/warm.ts';
import { findProgram } from '../../../src/utils/processes.ts';
import { describeExecutor } from '../../support/executor-conformance.js';
import { closeSharedYtdlp, cookieFile, test, workerIn } from '../../support/fixtures.js';
import { gate } from '../../support/origin.js';
import { httpProxy } from '../../support/proxies.js';
import { PLUGINS, until, YTDLP, ytdlpVersion } from '../../support/sandbox.js';
import { sized } from '../../support/sizes.js';

afterAll(closeSharedYtdlp);

describe.each(['warm', 'plain'])('the %s runner', (runner) => {
  const open = (box, settings) => workerIn(box, { ...(runner === 'plain' && { YTDLP_RUNNER: runner }), ...settings });

  test('is the one in use', async ({ box }) => {
    expect(await open(box).ytdlp.describe()).toEqual({ runner, version: ytdlpVersion() });
  });

  // The plain runner starts yt-dlp for each attempt, so its repeat of the whole suite is left to CI.
  if (sized(runner === 'warm', true)) describeExecutor(open);

  test('lets no cookie, proxy or option reach the next attempt', async ({ box }) => {
    const proxy = box.own(await httpProxy());
    box.write('data/accounts/one.txt', cookieFile('first-account'));
    const { fetch, credentials } = open(box, { PROXIES: proxy.url });
    const route = async () => ({ account: 'one', proxy: credentials.summary().proxies[0] });
    const setsCookie = { file: { headers: { 'set-cookie': 'tracker=set-by-site; Path=/' } } };
    await fetch(box.origin.video('a', setsCookie), { words: 'audio', hooks: { route } });
    await fetch(box.origin.video('b', setsCookie));
    await fetch(box.origin.video('c'));
    expect(box.origin.hits('/api/').map(({ from, headers }) => [from, headers.cookie])).toEqual([
      [proxy.exit, 'session=first-account'],
      ['127.0.0.1', undefined],
      ['127.0.0.1', undefined],
    ]);
    expect(box.files()).toEqual(['Video a [a].mp3', 'Video b [b].mp4', 'Video c [c].mp4']);
  });
});

describe('choosing a runner', () => {
  const real = findProgram(YTDLP);
  const python = /^#!(?:\S*env )?(\S+)/.exec(readFileSync(real, 'latin1'))[1];

  const hostOf = async (box, begin, id) => {
    const held = gate();
    const { outcome } = begin(box.origin.video(id, { file: { gate: held } }));
    const [{ pid }] = await until(() => box.origin.hits(`/media/${id}`).length > 0 && box.downloaders());
    held.open();
    await outcome;
    return pid;
  };

  test.for([
    ['a shell wrapper', `#!/bin/sh\nexec '${real}' "$@"\n`, 'not a Python program'],
    ['a Python wrapper', `#!${python}\nimport os, sys\nos.execv('${real}', sys.argv)\n`, 'wraps yt-dlp'],
  ])('%s gets the plain runner, and the log says why', async ([, script, why], { box }) => {
    const { code } = await box.cli(['get', box.origin.video('a')], { YTDLP_PATH: box.write('wrapper', script, 0o755) });
    expect(code).toBe(0);
    expect(readFileSync(`${box.dir}/data/logs/cli.log`, 'utf8')).toMatch(new RegExp(`plain runner.*${why}`));
  });

  test('a zip executable is imported', async ({ box }) => {
    const pack = `import os, sys, zipfile
sys.path.insert(0, 'python')
from autodl_launcher import import_ytdlp
folder = os.path.dirname(import_ytdlp(${JSON.stringify(real)}).__file__)
with open('${box.dir}/zipped', 'wb') as file:
    file.write(b'#!' + sys.executable.encode() + b'\\n')
    with zipfile.PyZipFile(file, 'w') as archive:
        archive.writepy(folder)
        archive.writestr('__main__.py', 'import yt_dlp\\nyt_dlp.main()\\n')
os.chmod('${box.dir}/zipped', 0o755)`;
    execFileSync(python, ['-B', '-c', pack]);
    const { ytdlp, fetch } = workerIn(box, { YTDLP_PATH: `${box.dir}/zipped` });
    expect(await fetch(box.origin.video('a'))).toMatchObject({ kind: 'files' });
    expect(await ytdlp.describe()).toMatchObject({ runner: 'warm' });
  });

  test('a host is reused, replaced when yt-dlp changes, and gone when idle', async ({ box }) => {
    // The real one may be a zip, lie beside its package, or be installed.
    const paths = JSON.stringify([real, dirname(real)]);
    const launcher = `#!/usr/bin/env ${python}\nimport sys\nsys.path[:0] = ${paths}\nimport yt_dlp\nyt_dlp.main()\n`;
    const copy = box.write('yt-dlp', launcher, 0o755);
    const { begin } = workerIn(box, { YTDLP_PATH: copy, YTDLP_IDLE_SECONDS: '2' });
    const first = await hostOf(box, begin, 'a');
    expect(await hostOf(box, begin, 'b')).toBe(first);
    utimesSync(copy, 1, 1);
    expect(await hostOf(box, begin, 'c')).not.toBe(first);
    await until(() => !execFileSync('ps', ['-eo', 'args'], { encoding: 'utf8' }).includes(copy));
  });

  test('a host serves one account, and is kept for it', async ({ box }) => {
    box.write('data/accounts/one.txt', cookieFile('first-account'));
    const { begin } = workerIn(box);
    const signedIn = (link) => begin(link, { hooks: { route: async () => ({ account: 'one' }) } });
    const first = await hostOf(box, signedIn, 'a');
    expect(await hostOf(box, begin, 'b')).not.toBe(first);
    expect(await hostOf(box, signedIn, 'c')).toBe(first);
  });

  test.for([
    [{ runs: 2, bytes: Infinity }, 2],
    [{ runs: 99, bytes: 1 }, 4],
  ])('hosts are recycled at %j', async ([limits, hosts], { box }) => {
    const runner = new WarmRunner(real, 30, limits);
    box.own({ close: () => runner.retire() });
    const pids = new Set();
    const link = box.origin.route('/a.mp4', (_, response) => {
      pids.add(box.processes()[0].pid);
      response.writeHead(200, { 'content-type': 'video/mp4' }).end('x');
    });
    const never = new AbortController().signal;
    const request = {
      args: ['--ignore-config', '-s', '--', link],
      cwd: dirname(box.write('work/a', '')),
      env: {},
      account: '',
      link,
      answer: Promise.resolve(true),
      kill: never,
      interrupt: never,
      onLine() {},
    };
    for (let run = 0; run < 4; run++) expect(await runner.run(request)).toBe(0);
    expect(pids.size).toBe(hosts);
  });

  test('a yt-dlp whose insides the host does not know gets the plain runner', async ({ box }) => {
    box.write('plugins/yt_dlp_plugins/extractor/change.py', 'import yt_dlp.cookies\ndel yt_dlp.cookies.load_cookies\n');
    const { code } = await box.cli(['get', box.origin.video('a')], { PYTHONPATH: `${PLUGINS}:${box.dir}/plugins` });
    expect([code, readFileSync(`${box.dir}/data/logs/cli.log`, 'utf8')]).toEqual([
      0,
      expect.stringMatching(/plain runner.*load_cookies/),
    ]);
  });

  test('this Node is handed to yt-dlp only from Node 22, and only where it knows the option', async ({ box }) => {
    const { ytdlp } = workerIn(box);
    expect(await ytdlp.jsRuntime('20.20.0')).toBeUndefined();
    expect(await ytdlp.jsRuntime('22.1.0')).toBe(
      execFileSync(real, ['--help'], { encoding: 'utf8' }).includes('--js-runtimes') ? process.execPath : undefined,
    );
  });
});
