import { afterAll, expect } from 'vitest';
import { closeSharedYtdlp, test, workerIn } from '../../support/fixtures.js';
import { hls, inspect } from '../../support/media.js';
import { liveStream } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';

afterAll(closeSharedYtdlp);

const KEY = '0000abcd-1';
const WORKER = { WORKER_NAME: 'one' };

const stagedFiles = (box) => box.staged().filter((name) => name.startsWith(KEY));

/** What a worker that was killed while it recorded leaves in staging. */
function deadRecording(box, worker, noted = {}) {
  const segments = Object.entries(hls()).flatMap(([name, bytes]) => (name.endsWith('.ts') ? [bytes] : []));
  const folder = `downloads/.autodl/${KEY}/${worker}`;
  box.write(`${folder}/media_0_.mp4.part`, Buffer.concat(segments));
  box.write(`${folder}/recording.json`, JSON.stringify({ id: 'show', title: 'Show', ...noted }));
}

test('a worker saves the recording of another that died on the same disk', async ({ box }) => {
  deadRecording(box, 'one');
  const { fetch } = workerIn(box, { WORKER_NAME: 'two' });
  const outcome = await fetch(box.origin.url('/watch/show'), { key: KEY, mode: { folder: 'Live' } });
  expect([outcome.endedBy, box.files(), box.origin.requests]).toEqual(['fault', ['Live/Show [show].mp4'], []]);
  expect(inspect(outcome.files[0].path).seconds).toBeCloseTo(6, 0);
});

test('a recording is placed although its task has ended or was removed after the crash', async ({ box }) => {
  deadRecording(box, 'one');
  await workerIn(box, WORKER).executor.release({ key: KEY }, true);
  expect([box.files(), stagedFiles(box)]).toEqual([['Show [show].mp4'], []]);
});

test('a recording whose task is gone goes into the folder that it noted', async ({ box }) => {
  deadRecording(box, 'one', { naming: { templates: { media: 'Live/%(title)s.%(ext)s' }, fileNames: 'unicode' } });
  await workerIn(box, WORKER).executor.release({ key: KEY }, true);
  expect(box.files()).toEqual(['Live/Show [show].mp4']);
});

test('a salvaged recording is not placed again when its staging is discarded', async ({ box }) => {
  deadRecording(box, 'one');
  const { fetch, executor } = workerIn(box, WORKER);
  await fetch(box.origin.url('/watch/show'), { key: KEY, mode: { folder: 'Live' } });
  await executor.release({ key: KEY }, true);
  expect([box.files(), stagedFiles(box)]).toEqual([['Live/Show [show].mp4'], []]);
});

/** Cancels a recording, and adds to its file what ffmpeg would have written in a longer one. */
async function cancelledRecording(box, options) {
  const worker = workerIn(box, WORKER);
  const run = worker.begin(liveStream(box.origin, 'show', hls(90)), { key: KEY, ...options });
  await until(() => box.origin.hits('/show/index').length > 1);
  run.end.abort('cancel');
  await run.outcome;
  box.write(`downloads/.autodl/${KEY}/one/media_more_.mp4.part`, hls()['index0.ts']);
  return { ...worker, url: run.attempt.url };
}

test('a cancelled recording is discarded, with all its parts', async ({ box }) => {
  const { executor } = await cancelledRecording(box);
  box.write(`downloads/.autodl/${KEY}/one/part-2/media_0_.mp4.part`, hls()['index1.ts']);
  box.write(`downloads/.autodl/${KEY}/one/part-2/recording.json`, JSON.stringify({ id: 'show', title: 'Show' }));
  await executor.release({ key: KEY }, true);
  expect([box.files(), stagedFiles(box)]).toEqual([[], []]);
});

test('a worker leaves what another has just recorded on the same disk to that one', async ({ box }) => {
  deadRecording(box, 'one');
  await workerIn(box, { WORKER_NAME: 'two' }).executor.release({ key: KEY }, true);
  expect(box.files()).toEqual([]);
  await workerIn(box, WORKER).executor.release({ key: KEY }, true);
  expect(box.files()).toEqual(['Show [show].mp4']);
});

test('a salvaged recording follows its folder, template and name', async ({ box }) => {
  const mode = { folder: 'Live', template: '%(live_status)s/%(title)s.%(ext)s', name: 'Final' };
  const { fetch, url } = await cancelledRecording(box, { mode });
  await fetch(url, { key: KEY, mode });
  expect(box.files()).toEqual(['Live/is_live/Final.mp4']);
});
