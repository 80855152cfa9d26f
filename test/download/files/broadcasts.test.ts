import { afterAll, describe, expect } from 'vitest';
import { failed } from '../../../src/attempt/outcome.ts';
import { describeGaps, gapBetween } from '../../../src/download/files/recovery/gaps.ts';
import { BroadcastRecorder } from '../../../src/download/run/record-broadcast.ts';
import { WatchedRun } from '../../../src/download/run/watched-run.ts';
import { verifyRecording } from '../../../src/download/verify/transfers/ffmpeg-transfer.ts';
import { TransferLog } from '../../../src/download/verify/transfers/transfer-log.ts';
import { optionsOf } from '../../../src/queue/dispatch/attempts.ts';
import { closeSharedYtdlp, configIn, test, workerIn } from '../../support/fixtures.js';
import { hls, inspect } from '../../support/media.js';
import { liveStream } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';
import { sized } from '../../support/sizes.js';

afterAll(closeSharedYtdlp);

const KEY = '0000abcd-1';

/**
 * A broadcast whose site gives the next of these answers each time it is asked, and stays with the last. With `from`,
 * it is live and has the three seconds from there. Its address then lapses, unless it `ends` with one more.
 *
 * They are one segment, and the playlist changes only when that has been fetched. ffmpeg reloads a playlist by the
 * clock, so a lapse would otherwise cut it off sooner on a busy machine. The short stated length spares its waits.
 */
function broadcast({ origin }, answers) {
  const files = hls(12);
  const seconds = (...numbers) => Buffer.concat(numbers.map((number) => files[`index${number}.ts`]));
  const playlist = (segments, ...end) =>
    ['#EXTM3U', '#EXT-X-TARGETDURATION:1', ...segments.map((url) => `#EXTINF:0.1,\n${url}`), ...end, ''].join('\n');
  return origin.info('show', (_, response) => {
    const asked = origin.hits('/api/show').length;
    const { from, ends, hasEnded, status, ...info } = answers[asked - 1] ?? answers.at(-1);
    if (status) return void response.writeHead(status);
    const folder = `/show/${asked}`;
    const first = origin.file(`${folder}/first.ts`, seconds(from, from + 1, from + 2));
    const last = origin.file(`${folder}/last.ts`, seconds(from + 3));
    const url = origin.route(`${folder}/live.m3u8`, (_, reply) => {
      const wasFetched = origin.hits(`${folder}/first.ts`).length > 0;
      if (hasEnded || (ends && wasFetched)) reply.end(playlist([first, last], '#EXT-X-ENDLIST'));
      else if (wasFetched) reply.writeHead(403).end();
      else reply.end(playlist([first]));
    });
    return { id: 'show', title: 'Show', is_live: true, formats: [{ url, protocol: 'm3u8', ext: 'mp4' }], ...info };
  });
}

describe('a recording', () => {
  test('is taken up again after each lapse, joined, and says what it lacks', async ({ box }) => {
    const link = broadcast(box, [{ from: 0 }, { from: 5 }, { from: 7, ends: true }]);
    const outcome = await workerIn(box).fetch(link);
    expect([outcome.endedBy, outcome.warnings, box.files().length, box.origin.hits('/api/').length]).toEqual([
      undefined,
      ['The recording was interrupted 2 times, and about 2s of it is missing.'],
      1,
      3,
    ]);
    // The second and the third part both have the second 7.
    expect(inspect(outcome.files[0].path).seconds).toBeCloseTo(9, 0);
  });

  test.for([
    ['a replay', { from: 0, hasEnded: true, is_live: false }],
    ['a playlist that has ended', { from: 0, hasEnded: true }],
  ])('does not take %s for its rest', async ([, answer], { box }) => {
    const outcome = await workerIn(box).fetch(broadcast(box, [{ from: 0 }, answer]));
    expect([outcome.endedBy, box.files().length]).toEqual([undefined, 1]);
    expect(inspect(outcome.files[0].path).seconds).toBeCloseTo(3, 0);
  });

  test.for(
    sized(
      [['', 'mp4']],
      [
        ['', 'mp4'],
        ['audio', 'mp3'],
      ],
    ),
  )(
    'outlasts ffmpeg, and can be stopped while its site is away: "%s" gives %s',
    async ([words, extension], { box }) => {
      const files = hls(90);
      const run = workerIn(box).begin(liveStream(box.origin, 'show', files), { words });
      // The first bytes alone do not play.
      await until(() => run.progress.at(-1)?.bytes > 2 * files['index0.ts'].length);
      box.origin.route('/api/show', (_, response) => response.writeHead(503).end());
      const isRecorder = ({ command }) => command.startsWith('ffmpeg') && command.includes('.part');
      process.kill(box.downloaders().find(isRecorder).pid, 'SIGKILL');
      await until(() => box.origin.hits('/api/').length > 1);
      expect(run.progress.at(-1).stage).toBe('recording');
      run.stop.abort();
      const outcome = await run.outcome;
      expect([outcome.endedBy, box.files()]).toEqual([
        undefined,
        [expect.stringMatching(`^On air.*\\[show\\]\\.${extension}$`)],
      ]);
    },
  );
});

describe('while nothing more can be recorded', () => {
  /** Every later run fails in this way. No time passes. */
  async function recordUntilGivenUp(box, failureClass) {
    const folder = `${box.dir}/work`;
    box.write('work/media_0_.mp4.part', hls(12)['index0.ts']);
    const attempt = { mode: {}, options: optionsOf({ config: configIn(box) }) };
    const { signal } = new AbortController();
    const hooks = { signal, stop: signal, onProgress() {} };
    const context = { folder, setup: { dropped: new Set() }, log: { lines: [] } };
    const fetchOnce = async () => ({
      run: new WatchedRun(attempt, hooks, context),
      result: failed(failureClass, 'No'),
    });
    let waited = 0;
    const wait = async (seconds) => {
      waited += seconds;
    };
    const recorder = new BroadcastRecorder(attempt, hooks, context, fetchOnce, wait);
    const { recording } = await recorder.recordAfter(await fetchOnce());
    return { minutes: Math.round(waited / 60), endedBy: recording.endedBy };
  }

  test.for([
    ['network', 10, 'fault'],
    ['rate_limited', 10, 'fault'],
    ['auth_required', 0, 'fault'],
    ['disk_full', 0, 'fault'],
    ['unavailable', 0, undefined],
    ['not_yet_live', 0, undefined],
    ['unknown', 0, undefined],
  ])('%s ends the attempt after %i minutes, by %s', async ([failureClass, minutes, endedBy], { box }) => {
    expect(await recordUntilGivenUp(box, failureClass)).toEqual({ minutes, endedBy });
  });
});

describe('the parts that a killed worker left', () => {
  const salvage = (box, parts, more) => {
    const folder = `downloads/.autodl/${KEY}/one`;
    box.write(`${folder}/recording.json`, JSON.stringify({ id: 'show', title: 'Show', ...more }));
    for (const [index, bytes] of parts.entries())
      box.write(`${folder}/${index ? `part-${index + 1}/` : ''}media_0_.mp4.part`, bytes);
    return workerIn(box, { WORKER_NAME: 'one' }).fetch(box.origin.url('/watch/show'), { key: KEY });
  };
  const segment = (number) => hls(12)[`index${number}.ts`];

  test('are joined, as sound where that was asked for', async ({ box }) => {
    const outcome = await salvage(box, [segment(0), segment(5)], { audio: 'mp3' });
    expect(box.files()).toEqual(['Show [show].mp3']);
    expect(inspect(outcome.files[0].path).seconds).toBeCloseTo(2, 0);
  });

  test('are joined to a transport stream that yt-dlp has finished', async ({ box }) => {
    const folder = `downloads/.autodl/${KEY}/one`;
    box.write(`${folder}/media_0_.mp4`, segment(0));
    box.write(`${folder}/part.json`, JSON.stringify({ finished: 'media_0_.mp4' }));
    await salvage(box, ['', segment(5)]);
    expect(box.files()).toEqual(['Show [show].ts']);
  });

  test('stay apart when their formats differ', async ({ box }) => {
    const outcome = await salvage(box, [segment(0), hls(1, '-s', '96x64')['index0.ts']]);
    expect(box.files()).toEqual(['Show [show] - part 2.mp4', 'Show [show].mp4']);
    expect(outcome.warnings).toContain('It is in 2 files, because its parts differ in format.');
  });

  test('stay apart when the joined file cannot be written', async ({ box }) => {
    box.write(`downloads/.autodl/${KEY}/one/joined-1.mp4.txt/in-the-way`, '');
    const outcome = await salvage(box, [segment(0), segment(5)]);
    expect(outcome.files.map(({ path }) => Math.round(inspect(path).seconds))).toEqual([1, 1]);
  });
});

test.for([
  ['timestamps that go on', 1104, 4],
  ['a repeated end', 1097, -3],
  ['timestamps that begin anew', 0, 9],
  ['timestamps that jump', 50_000, 9],
  ['no timestamps', undefined, 9],
])('the gap between two parts with %s', ([, streamStart, gap]) => {
  const earlier = { streamStart: 1000, seconds: 100, endedAt: 500 };
  expect(gapBetween(earlier, { streamStart, seconds: 100, startedAt: 509 })).toBe(gap);
});

test('segments that left the playlist before ffmpeg got to them are named', () => {
  const log = new TransferLog();
  log.noteLine('[hls @ 0x55] [warning] skipping 4 segments ahead, expired from playlists');
  expect(verifyRecording(log).warning).toMatch(/^4 fragments could not be fetched/);
});

test('a gap of unknown length is not passed over', () => {
  expect(describeGaps([4, undefined])).toBe(
    'The recording was interrupted 2 times, and at least 4s of it may be missing.',
  );
});
