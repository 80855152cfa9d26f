import { readdirSync } from 'node:fs';
import { afterEach, expect, vi } from 'vitest';
import { checkWithSelfTest } from '../../src/actions/doctor/self-test.ts';
import { failed } from '../../src/attempt/outcome.ts';
import { JOBS } from '../../src/download/self-test/jobs.ts';
import { judgeJob } from '../../src/download/self-test/judge-job.ts';
import { runSelfTest } from '../../src/download/self-test/self-test.ts';
import { configIn, test } from '../support/fixtures.js';

afterEach(() => vi.unstubAllEnvs());

test("the real yt-dlp passes every job, whatever the user's settings, and nothing is left behind", async ({ box }) => {
  const proxy = box.origin.url('');
  vi.stubEnv('http_proxy', proxy);
  vi.stubEnv('ALL_PROXY', proxy.replace('http', 'socks5'));
  vi.stubEnv('YTDLP_ARGS', '--max-filesize 1');
  expect(await checkWithSelfTest(configIn(box, { PROXIES: proxy }))).toMatchObject([
    { status: 'ok', detail: 'passed: file, ranges, merge, HLS, feed, filter, recording, password' },
  ]);
  expect([box.origin.requests, readdirSync(`${box.dir}/data/tmp`)]).toEqual([[], []]);
});

const files = (path) => ({ kind: 'files', files: [{ path }] });
const site = { cookie: 'SECRET', files: new Map([['large.mp4', Buffer.from('whole')]]), hasServedRange: true };

test.for([
  ['recording', () => failed('network', 'No'), { ffmpegArguments: 'session=SECRET' }, /cookie was on/, false],
  ['ranges', (box) => files(box.write('a.mp4', 'wohle')), {}, /differs/, false],
  [
    'ranges',
    (box) => files(box.write('a.mp4', 'whole')),
    { site: { ...site, hasServedRange: false } },
    /no range/,
    false,
  ],
  ['merge', (box) => files(box.write('a.mp4', 'no video')), {}, /no video/, false],
  ['feed', () => ({ kind: 'entries', entries: [{}] }), {}, /1 of the feed's 2/, false],
  ['filter', () => files(''), {}, /not skipped/, false],
  ['filter', () => failed('unknown', 'TypeError'), {}, /TypeError/, false],
  ['file', () => failed('disk_full', 'No space'), {}, /No space/, true],
  ['file', () => failed('unknown', 'It was killed'), {}, /killed/, true],
  ['file', () => ({ kind: 'interrupted' }), { isLate: true }, /took over/, true],
])('the job %s fails (case %#)', async ([name, result, evidence, reason, mayBeMachine], { box }) => {
  const job = JOBS.find((each) => each.name === name);
  expect(await judgeJob(job, result(box), { site, ffmpegArguments: '', ...evidence })).toEqual({
    job: name,
    reason: expect.stringMatching(reason),
    mayBeMachine,
  });
});

test('a machine without ffmpeg is named as the cause', async ({ box }) => {
  vi.stubEnv('PATH', box.dir);
  const request = { program: 'yt-dlp', withOptionalParts: true, settings: configIn(box) };
  expect(await runSelfTest(request)).toEqual({
    passed: [],
    failures: [{ job: 'set-up', reason: 'ffmpeg is not installed', mayBeMachine: true }],
  });
});
