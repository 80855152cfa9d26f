import { readFileSync } from 'node:fs';
import { afterEach, expect, vi } from 'vitest';
import { bareOutcome, failed } from '../../../../src/attempt/outcome.ts';
import { mayLackCurlCffi, nameCurlCffi } from '../../../../src/download/routing/impersonation.ts';
import { standaloneBuilds } from '../../../../src/download/ytdlp/install/installation.ts';
import { test, workerIn } from '../../../support/fixtures.js';
import { build, buildThatFindsNothing, markAsPassed, publishRelease } from '../../../support/releases.js';

const REQUIRED = 'The extractor is attempting impersonation, but no impersonate target is available';
const NAME = standaloneBuilds()[0];

afterEach(() => vi.unstubAllEnvs());

/** The usual yt-dlp fails on every link as it does without curl_cffi; the release's build is the real yt-dlp. */
function workerWithoutCurlCffi(box, settings) {
  const refusing = `#!/bin/sh\necho usual >> "$SANDBOX/ran"\necho 'ERROR: ${REQUIRED}' >&2\nexit 1\n`;
  box.write('data/yt-dlp/current/yt-dlp', refusing.replace('\n', '\ncase "$*" in *--version) exit;; esac\n'), 0o755);
  markAsPassed(box, build('2030.01.01'), 'data/yt-dlp/curl_cffi');
  vi.stubEnv('SANDBOX', box.dir);
  return workerIn(box, { YTDLP_PATH: '', YTDLP_AUTO_UPDATE: 'true', YTDLP_RUNNER: 'plain', ...settings });
}

const programsRun = (box) => readFileSync(`${box.dir}/ran`, 'utf8').trim().split('\n');
const outcomeWith = (failureClass, log) => ({ ...bareOutcome(failed(failureClass, 'It failed')), log });

test('the build with curl_cffi is fetched once, and remembered for that site alone', async ({ box }) => {
  publishRelease(box, { [NAME]: build('2030.01.01') });
  const outcomes = [];
  for (const link of [box.origin.video('a'), box.origin.video('b'), box.origin.video('c', { site: 2 })])
    outcomes.push((await workerWithoutCurlCffi(box).fetch(link)).kind);
  expect(outcomes).toEqual(['files', 'files', 'files']);
  expect(programsRun(box)).toEqual(['usual', '2030.01.01', '2030.01.01', 'usual', '2030.01.01']);
  expect(box.origin.hits('/release').map(({ path }) => path)).toEqual(['/release/SHA2-256SUMS', `/release/${NAME}`]);
});

test('a site is not remembered when the build fails too, and the failure is the new one', async ({ box }) => {
  const failing = buildThatFindsNothing('2030.01.01');
  publishRelease(box, { [NAME]: failing });
  markAsPassed(box, failing, 'data/yt-dlp/curl_cffi');
  const worker = workerWithoutCurlCffi(box);
  const { attempt, outcome } = worker.begin(box.origin.url('/watch/gone'));
  expect(await outcome).toMatchObject({ failure: { class: 'unavailable' } });
  expect(worker.impersonation.isNeededBy(attempt.site)).toBe(false);
});

test('a build that fails its checksum is never run, nor fetched again for each link', async ({ box }) => {
  publishRelease(box, { [NAME]: build('2030.01.01') }, { checksumOf: { [NAME]: 'something else' } });
  const { fetch } = workerWithoutCurlCffi(box);
  await fetch(box.origin.video('a'));
  expect(await fetch(box.origin.video('b'))).toMatchObject({
    failure: { class: 'missing_tool', message: expect.stringMatching(/curl_cffi.*checksum.*autodl update/) },
  });
  expect([programsRun(box), box.origin.hits(`/release/${NAME}`).length]).toEqual([['usual', 'usual'], 1]);
});

test('with updates off, nothing is fetched and the failure names the remedy', async ({ box }) => {
  const outcome = await workerWithoutCurlCffi(box, { YTDLP_AUTO_UPDATE: 'false' }).fetch(box.origin.video('a'));
  expect(outcome.failure).toEqual({ class: 'missing_tool', message: expect.stringMatching(/curl_cffi.*AUTO_UPDATE/) });
  expect(box.origin.requests).toEqual([]);
});

test.for([
  ['unknown', `WARNING: [TikTok] ${REQUIRED}\nERROR: Unexpected response`, true],
  ['bot_check', 'ERROR: [generic] Got HTTP Error 403; see how to install the required impersonation dependency', true],
  ['unknown', 'yt_dlp.utils.YoutubeDLError: Impersonate target "chrome" is not available.', true],
  ['disk_full', `WARNING: [TikTok] ${REQUIRED}\nERROR: No space left on device`, false],
  ['unavailable', `WARNING: [TikTok] ${REQUIRED}\nERROR: Video not available`, false],
  ['network', 'ERROR: Got HTTP Error 403 when using impersonate target "chrome"', false],
])('whether a failure of class %s with %j calls for curl_cffi', ([failureClass, log, expected]) => {
  expect(mayLackCurlCffi(outcomeWith(failureClass, log))).toBe(expected);
});

test('a failure after a mere warning keeps its class', () => {
  const outcome = outcomeWith('rate_limited', `WARNING: ${REQUIRED}\nERROR: HTTP Error 429`);
  expect(nameCurlCffi(outcome, 'it is off').failure).toEqual({
    class: 'rate_limited',
    message: 'It failed. yt-dlp may need curl_cffi for this site, but it is off',
  });
});
