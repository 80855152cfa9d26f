import { readFileSync } from 'node:fs';
import { afterEach, expect, vi } from 'vitest';
import { ensureYtdlp, shouldFetch } from '../../../../src/download/ytdlp/install/ensure.ts';
import { Ytdlp } from '../../../../src/download/ytdlp/ytdlp.ts';
import { configIn, silent, test } from '../../../support/fixtures.js';
import { gate } from '../../../support/origin.js';
import { build, markAsPassed, publishRelease, selfTest } from '../../../support/releases.js';

const NOW = Date.UTC(2030, 5, 1) / 1000;
const HOUR = 3600;
const [CURRENT, STALE, OLDER] = ['2030.05.01', '2030.01.01', '2020.01.01'];
const AUTOMATIC = { YTDLP_PATH: '', YTDLP_AUTO_UPDATE: 'true' };

afterEach(() => vi.unstubAllEnvs());

/** A machine whose PATH has this version of yt-dlp, or none, and nothing else. */
function machineWith(box, version, settings) {
  if (version) box.write('bin/yt-dlp', build(version), 0o755);
  box.write('bin/python3', '#!/bin/sh\n', 0o755);
  vi.stubEnv('PATH', `${box.dir}/bin`);
  const config = configIn(box, { ...AUTOMATIC, YTDLP_RUNNER: 'plain', ...settings });
  const machine = {
    now: NOW,
    told: [],
    version: async () => (await new Ytdlp(config, silent).describe()).version,
    ensure: (options, ytdlp = new Ytdlp(config, silent)) =>
      ensureYtdlp(ytdlp, config, {
        selfTest,
        clock: () => machine.now,
        tell: (level, text) => machine.told.push(`${level}: ${text}`),
        ...options,
      }),
  };
  return machine;
}

const releases = Object.fromEntries([CURRENT, STALE].map((version) => [version, { 'yt-dlp': build(version) }]));

test.for([
  ['none, even just after a failure', undefined, { at: NOW, problem: 'offline' }, true],
  ['one that does not run', '', undefined, true],
  ['a current one', CURRENT, undefined, false],
  ['a stale one', STALE, undefined, true],
  ['a stale one that is the newest', STALE, { at: NOW - 23 * HOUR, version: STALE }, false],
  ['a stale one that was the newest yesterday', STALE, { at: NOW - 25 * HOUR, version: STALE }, true],
  ['an older one than was fetched', OLDER, { at: NOW, version: STALE }, true],
  ['a stale one just after a failure', STALE, { at: NOW - HOUR / 2, problem: 'offline' }, false],
  ['a stale one long after a failure', STALE, { at: NOW - 2 * HOUR, problem: 'offline' }, true],
  ['a stale one after the clock was set back', STALE, { at: NOW + HOUR, problem: 'offline' }, true],
])('whether to fetch with %s', ([, version, check, expected]) => {
  expect(shouldFetch(version, check, NOW)).toBe(expected);
});

test('a missing yt-dlp is fetched, with progress', async ({ box }) => {
  publishRelease(box, releases[CURRENT]);
  const machine = machineWith(box, undefined);
  const onProgress = vi.fn();
  await machine.ensure({ onProgress });
  const size = releases[CURRENT]['yt-dlp'].length;
  expect(await machine.version()).toBe(CURRENT);
  expect(onProgress).toHaveBeenLastCalledWith(size, size);
});

test('a release that is itself stale is asked for once', async ({ box }) => {
  publishRelease(box, releases[STALE]);
  const machine = machineWith(box, OLDER);
  expect([await machine.ensure(), await machine.ensure()]).toEqual([true, false]);
  expect([await machine.version(), box.origin.hits('/release/SHA').length]).toEqual([STALE, 1]);
});

test('a current yt-dlp costs no request, and is asked for its version only once', async ({ box }) => {
  const machine = machineWith(box, CURRENT);
  const describe = vi.fn(async () => ({ version: CURRENT }));
  await machine.ensure({}, { describe });
  await machine.ensure({}, { describe });
  expect([describe.mock.calls.length, box.origin.requests, machine.told]).toEqual([1, [], []]);
});

test.for([
  ['resets the connection', /ECONNRESET/, (origin) => Object.assign(origin, { intercept: () => 'reset' })],
  ['never answers', /no answer/, (origin) => origin.route('/release/SHA2-256SUMS', () => {})],
  ['stops halfway', /no answer/, (origin) => origin.file('/release/yt-dlp', 'half of it', { gate: gate() })],
  ['shows a login page', /no list of checksums/, (origin) => origin.file('/release/SHA2-256SUMS', '<html>')],
])('a release server that %s is reported once, and the old copy is used', async ([, cause, spoil], { box }) => {
  publishRelease(box, releases[CURRENT]);
  spoil(box.origin);
  const machine = machineWith(box, OLDER);
  const options = { silenceSeconds: cause.test('no answer') ? 0.3 : 30 };
  expect([await machine.ensure(options), await machine.ensure(options)]).toEqual([true, false]);
  expect(machine.told.filter((line) => line.startsWith('warn'))).toEqual([expect.stringMatching(cause)]);
  expect(await machine.version()).toBe(OLDER);
});

test('with no yt-dlp and no release, the error names the cause and the remedy', async ({ box }) => {
  await expect(machineWith(box, undefined).ensure()).rejects.toThrow(/could not be fetched: HTTP 404.*autodl update/);
});

test.for([{ YTDLP_AUTO_UPDATE: 'false' }, { YTDLP_PATH: 'yt-dlp' }])(
  '%o fetches nothing',
  async (settings, { box }) => {
    expect([await machineWith(box, OLDER, settings).ensure(), box.origin.requests]).toEqual([false, []]);
  },
);

test('a damaged state file is written anew', async ({ box }) => {
  publishRelease(box, releases[STALE]);
  box.write('data/yt-dlp-state.json', '{"check": 7');
  const machine = machineWith(box, OLDER);
  expect([await machine.ensure(), await machine.ensure()]).toEqual([true, false]);
});

test('get replaces a stale yt-dlp before it downloads, and keeps its JSON clean', async ({ box }) => {
  publishRelease(box, { 'yt-dlp': build('2999.01.01') });
  markAsPassed(box, build('2999.01.01'));
  box.write('bin/yt-dlp', build(OLDER), 0o755);
  const env = { ...AUTOMATIC, PATH: `${box.dir}/bin:${process.env.PATH}` };
  const { stdout, stderr } = await box.cli(['get', '--json', box.origin.video('a')], env);
  expect(JSON.parse(stdout)).toMatchObject([{ status: 'completed' }]);
  expect(stderr).toMatch(/Fetching the newest release[\s\S]*█ \d+ B of[\s\S]*yt-dlp is now 2999.01.01/);
  expect(readFileSync(`${box.dir}/ran`, 'utf8')).toBe('2999.01.01\n');
});
