import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from './fixtures.js';
import { hls, inspect, tagged } from './media.js';
import { gate, liveStream } from './origin.js';
import { until } from './sandbox.js';

/** What every executor, on every runner, has to do. `open(box, settings)` gives `{ begin, fetch, executor }`. */
export function describeExecutor(open) {
  test('downloads with one extraction, reports progress, and cleans up when released', async ({ box }) => {
    const { begin, executor } = await open(box);
    const body = tagged('one', 400_000);
    const link = box.origin.video('one');
    // It trickles until a speed has been reported, which a busy machine could otherwise miss.
    box.origin.route('/media/one.mp4', async (_, response) => {
      response.writeHead(200, { 'content-type': 'video/mp4', 'content-length': body.length });
      let sent = 0;
      await until(() => {
        response.write(body.subarray(sent, sent + 200));
        sent += 200;
        return run.progress.some(({ speed }) => speed > 0);
      });
      response.end(body.subarray(sent));
    });
    const run = begin(link);
    const outcome = await run.outcome;
    expect(outcome).toMatchObject({
      kind: 'files',
      title: 'Video one',
      archiveId: 'loopback one',
      files: [{ role: 'media', bytes: body.length }],
    });
    expect(readFileSync(outcome.files[0].path).equals(body)).toBe(true);
    expect(box.origin.hits('/api/')).toHaveLength(1);
    expect(run.progress).toContainEqual(
      expect.objectContaining({
        stage: 'downloading',
        title: 'Video one',
        total: body.length,
        speed: expect.any(Number),
      }),
    );
    await executor.release(run.attempt, true);
    await until(() => box.staged().length === 0);
  });

  test('classifies a failure, and the next attempt does not inherit it', async ({ box }) => {
    const { fetch } = await open(box);
    expect(await fetch(box.origin.url('/watch/gone'))).toMatchObject({
      failure: { class: 'unavailable' },
      log: expect.stringContaining('404'),
    });
    expect(await fetch(box.origin.video('fine'))).toMatchObject({ kind: 'files' });
  });

  test('fetches no media for a duplicate, and publishes none without confirmation', async ({ box }) => {
    const { fetch } = await open(box);
    expect(await fetch(box.origin.video('duplicate'), { hooks: { admit: async () => false } })).toMatchObject({
      kind: 'duplicate',
      archiveId: 'loopback duplicate',
    });
    expect(box.origin.hits('/media/')).toEqual([]);
    expect(await fetch(box.origin.video('late'), { hooks: { confirm: async () => false } })).toMatchObject({
      kind: 'interrupted',
    });
    expect(await fetch(box.origin.video('none'), { hooks: { route: async () => null } })).toMatchObject({
      kind: 'unrouted',
    });
    expect(box.files()).toEqual([]);
  });

  test('takes the same file that is already in its place, if the queue agrees', async ({ box }) => {
    const { fetch } = await open(box);
    const path = box.write('downloads/Video a [a].mp4', tagged('a'));
    const hooks = { mayAdopt: async (asked) => asked === path };
    const { files } = await fetch(box.origin.video('a', { body: tagged('a') }), { hooks });
    expect([files[0].path, box.files()]).toEqual([path, ['Video a [a].mp4']]);
  });

  test("hands a playlist's fields to its entries, and to nothing after them", async ({ box }) => {
    const { fetch } = await open(box, {
      OUTPUT_TEMPLATE: '%(playlist|Loose)s/%(playlist_index|None)02d - %(title)s.%(ext)s',
    });
    const { entries } = await fetch(
      box.origin.playlist('Course', [box.origin.video('a'), box.origin.video('b', { title: 'Talk' })]),
    );
    expect(box.origin.hits('/media/')).toEqual([]);
    await fetch(entries[1].url, { position: entries[1].position });
    await fetch(box.origin.video('c'));
    expect(box.files()).toEqual(['Course/02 - Talk.mp4', 'Loose/None - Video c.mp4']);
  });

  test('a cancel ends every process, and the next attempt resumes', async ({ box }) => {
    const { begin, fetch, executor } = await open(box);
    const [held, body] = [gate(), tagged('big', 2_000_000)];
    const url = box.origin.video('big', { body, file: { gate: held } });
    const run = begin(url);
    await box.partial();
    expect(box.downloaders()).not.toEqual([]);
    run.end.abort('cancel');
    expect(await run.outcome).toMatchObject({ kind: 'interrupted' });
    await until(() => box.downloaders().length === 0);
    await executor.release(run.attempt, false);
    held.open();
    const { files } = await fetch(url, { key: run.attempt.key, turn: 2 });
    expect(readFileSync(files[0].path).equals(body)).toBe(true);
    expect(box.origin.hits('/media/').at(-1).headers.range).toMatch(/^bytes=[1-9]/);
  });

  test('an attempt that gets nothing is ended as a network failure', async ({ box }) => {
    const { begin } = await open(box, { STALL_TIMEOUT: '5' });
    const { outcome } = begin(box.origin.video('stuck', { file: { gate: gate() } }));
    expect(await outcome).toMatchObject({
      failure: { class: 'network', message: expect.stringContaining('Nothing arrived') },
    });
    expect(box.downloaders()).toEqual([]);
  });

  test('a killed yt-dlp is a failure, and the next attempt works', async ({ box }) => {
    const { begin, fetch } = await open(box);
    const run = begin(box.origin.video('doomed', { file: { gate: gate() } }));
    await box.partial();
    process.kill(box.downloaders()[0].pid, 'SIGKILL');
    expect(await run.outcome).toMatchObject({
      failure: { class: 'unknown', message: expect.stringContaining('killed') },
    });
    expect(await fetch(box.origin.video('next'))).toMatchObject({ kind: 'files' });
  });

  test('stopping a live recording leaves a playable file', async ({ box }) => {
    const { begin } = await open(box);
    const run = begin(liveStream(box.origin, 'show', hls(90)));
    await until(
      () => box.origin.hits('/show/index').length > 7 && run.progress.some(({ stage }) => stage === 'recording'),
    );
    run.stop.abort();
    const outcome = await run.outcome;
    expect(outcome).toMatchObject({ kind: 'files', live: true });
    expect(inspect(outcome.files[0].path).seconds).toBeGreaterThan(2);
  });
}
