import { afterAll, expect } from 'vitest';
import { loadConfig } from '../../../src/config.ts';
import { closeSharedYtdlp, test, workerIn } from '../../support/fixtures.js';
import { hls, mp4 } from '../../support/media.js';
import { MB, numbered } from './server.js';

afterAll(closeSharedYtdlp);

test.for([
  ['5M', 5 * MB],
  ['500k', 512_000],
  ['1.5 MiB/s', 1.5 * MB],
  ['2048', 2048],
  ['none', 0],
])('RATE_LIMIT=%s is read as bytes a second', ([given, bytes]) => {
  expect(loadConfig({ RATE_LIMIT: String(given) }).RATE_LIMIT).toBe(bytes);
});

test.for(['5', '-1M', '5Mbit', 'fast', 'M'])('RATE_LIMIT=%s is ignored, with an example', (given) => {
  const warnings = [];
  expect(loadConfig({ RATE_LIMIT: given }, { warn: (text) => warnings.push(text) }).RATE_LIMIT).toBe(0);
  expect(warnings).toEqual([expect.stringMatching(/RATE_LIMIT is ignored: it must be .* such as 500K or 5M/)]);
});

/** A busy machine only adds to the time, so the least time that the bytes may take can be tested. */
async function secondsFromFirstRequest(box, prefix, downloads) {
  const outcomes = await Promise.all(downloads);
  expect(new Set(outcomes.map(({ kind }) => kind))).toEqual(new Set(['files']));
  return (performance.now() - box.origin.hits(prefix)[0].at) / 1000;
}

test('the limit holds across tasks, sites and ranges, also with USE_ARIA2C', async ({ box }) => {
  const { fetch } = workerIn(box, { RATE_LIMIT: '6M', USE_ARIA2C: 'true' });
  const links = [6, 3, 3].map((size, index) =>
    box.origin.video(`v${index}`, { body: numbered(`v${index}`, size * MB), site: 1 + (index % 2) }),
  );
  const downloads = links.map((link) => fetch(link));
  expect(await secondsFromFirstRequest(box, '/media/', downloads)).toBeGreaterThan(1.85);
});

test('the limit holds across the fragments of a stream', async ({ box }) => {
  const files = hls();
  const bytes = Object.values(files).reduce((sum, { length }) => sum + length, 0);
  const download = workerIn(box, { RATE_LIMIT: String(bytes >> 1) }).fetch(box.origin.folder('/hls', files));
  expect(await secondsFromFirstRequest(box, '/hls/index0', [download])).toBeGreaterThan(1.8);
});

test('the limit holds for a clip that ffmpeg fetches', async ({ box }) => {
  const body = mp4({ seconds: 10 });
  const { fetch } = workerIn(box, { RATE_LIMIT: String(body.length >> 1) });
  const download = fetch(box.origin.video('a', { body }), { words: '0:01-0:10' });
  expect(await secondsFromFirstRequest(box, '/media/', [download])).toBeGreaterThan(1.5);
});
