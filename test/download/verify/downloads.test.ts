import { join } from 'node:path';
import { afterAll, describe, expect } from 'vitest';
import { ffmpegLogArguments } from '../../../src/download/verify/transfers/ffmpeg-log-arguments.ts';
import { closeSharedYtdlp, test, workerIn } from '../../support/fixtures.js';
import { encode, H264, hls, inspect, made, mp4, picture, sound, videoOnly } from '../../support/media.js';

afterAll(closeSharedYtdlp);

const QUICK_RETRIES = { YTDLP_ARGS: '--fragment-retries 0 --retries 1' };

const without = (files, ...names) =>
  Object.fromEntries(Object.entries(files).filter(([name]) => !names.includes(name)));

const withDeclaredGap = () => ({
  ...without(hls(), 'index3.ts'),
  'index.m3u8': String(hls()['index.m3u8']).replace(/#EXTINF.*\nindex3\.ts/, '#EXT-X-GAP\n$&'),
});

/** yt-dlp leaves the protocol `m3u8` to ffmpeg. */
const throughFfmpeg = (origin, files) =>
  origin.info('a', { id: 'a', title: 'a', ext: 'mp4', protocol: 'm3u8', url: origin.folder('/hls', files) });

const FFMPEG_FETCHES = { YTDLP_ARGS: '--downloader m3u8:ffmpeg' };

test('a piece of a stream that its extractor does not call live has a warning', async ({ box }) => {
  const playlist = String(hls()['index.m3u8']).replace('SEQUENCE:0', 'SEQUENCE:40').replace('#EXT-X-ENDLIST', '');
  const url = box.origin.folder('/hls', { ...hls(), 'index.m3u8': playlist });
  const link = box.origin.info('a', { id: 'a', title: 'a', ext: 'mp4', protocol: 'm3u8_native', url });
  expect((await workerIn(box).fetch(link)).warnings).toEqual([expect.stringContaining('piece of a live stream')]);
});

test('a doubtful file is kept, with a warning', async ({ box }) => {
  expect(await workerIn(box).fetch(box.origin.video('a', { duration: 60 }))).toMatchObject({
    kind: 'files',
    warnings: [expect.stringContaining('the site says 60.0 s')],
  });
});

test.for([
  ['with no length', {}],
  ['before its announced length', { 'content-length': mp4().length }],
])('a body that is cut %s fails for good only when the same bytes come twice', async ([, headers], { box }) => {
  const { fetch } = workerIn(box, QUICK_RETRIES);
  const failureAt = async (cut) => {
    const url = box.origin.video('a', { body: mp4(), file: { length: false, headers, cut } });
    return (await fetch(url, { key: '0000abcd-1' })).failure;
  };
  expect((await failureAt(0.5)).permanent).toBeUndefined();
  expect((await failureAt(0.7)).permanent).toBeUndefined();
  expect(await failureAt(0.7)).toMatchObject({ permanent: true, message: expect.stringContaining('same bytes') });
});

describe('the partial mode', () => {
  test.for([
    [
      'missing fragments, the last among them',
      (origin) => origin.folder('/hls', without(hls(), 'index2.ts', 'index3.ts', 'index5.ts')),
      '3 of 6 fragments are missing: 3-4, 6',
    ],
    [
      'a fragment that is an error page',
      (origin) => origin.folder('/hls', { ...hls(), 'index3.ts': '<html>Busy</html>' }),
      'Fragment 4 of 6 is missing',
    ],
    ['a cut end', (origin) => origin.video('a', { file: { length: false, cut: 0.6 } }), 'cut short after'],
    ['fewer bytes than announced', (origin) => origin.video('a', { file: { cut: 0.6 } }), 'of the announced'],
  ])('is offered for %s, keeps the video and says what is missing', async ([, serve, missing], { box }) => {
    const { fetch } = workerIn(box, QUICK_RETRIES);
    const url = serve(box.origin);
    expect((await fetch(url)).failure).toMatchObject({
      canKeepPartial: true,
      message: expect.stringContaining('--partial'),
    });
    const { files, warnings } = await fetch(url, { words: 'partial' });
    expect(warnings.join(' ')).toContain(missing);
    expect(inspect(files[0].path).video).toHaveLength(1);
  });

  test('is offered when a transfer stalls after a part that plays', async ({ box }) => {
    const url = box.origin.video('a', { file: { gate: new Promise(() => {}) } });
    const { failure } = await workerIn(box, { STALL_TIMEOUT: '2' }).fetch(url);
    expect(failure).toMatchObject({
      message: expect.stringMatching(/^Nothing arrived.*--partial/),
      canKeepPartial: true,
    });
  });

  test('is not offered for a file of which nothing plays, and does not keep one', async ({ box }) => {
    const { fetch } = workerIn(box);
    const url = box.origin.video('a', { body: videoOnly('160x120'), file: { length: false, cut: 0.6 } });
    expect((await fetch(url)).failure).toEqual({ class: 'corrupt', message: expect.not.stringContaining('partial') });
    expect(await fetch(url, { words: 'partial' })).toMatchObject({ kind: 'failed' });
  });

  test('does not give up on a fragment that comes at the second try', async ({ box }) => {
    const { origin } = box;
    origin.intercept = ({ path }) => (path.endsWith('index3.ts') && origin.hits(path).length === 1 ? 404 : undefined);
    const outcome = await workerIn(box, QUICK_RETRIES).fetch(origin.folder('/hls', hls()), { words: 'partial' });
    expect(outcome.warnings).toEqual([]);
    expect(inspect(outcome.files[0].path).video[0].nb_frames).toBe('60');
  });
});

test('a declared gap is whole, and is not asked for', async ({ box }) => {
  const outcome = await workerIn(box).fetch(box.origin.folder('/hls', withDeclaredGap()));
  expect(outcome).toMatchObject({ kind: 'files', warnings: [] });
  expect(box.origin.hits('/hls/index3')).toEqual([]);
});

describe('when ffmpeg fetches HLS', () => {
  test('a hole is broken, and the failure says where it is', async ({ box }) => {
    const url = throughFfmpeg(box.origin, without(hls(), 'index3.ts'));
    expect((await workerIn(box, FFMPEG_FETCHES).fetch(url)).failure).toMatchObject({
      class: 'corrupt',
      canKeepPartial: true,
      message: expect.stringMatching(
        /^1 fragment could not be fetched, so nothing plays from [23]\.\d s to [34]\.\d s/,
      ),
    });
  });

  test('a declared gap is whole', async ({ box }) => {
    const outcome = await workerIn(box, FFMPEG_FETCHES).fetch(throughFfmpeg(box.origin, withDeclaredGap()));
    expect(outcome).toMatchObject({ kind: 'files', warnings: [] });
  });

  test("the user's own arguments for ffmpeg's output are kept", () => {
    const earlier = [
      '--downloader-args',
      'ffmpeg:-t 9',
      '--downloader-args=ffmpeg_o:-t 5',
      '--downloader-args',
      'aria2c:-x1',
    ];
    expect(ffmpegLogArguments(earlier)[1]).toMatch(/^ffmpeg_o1:-t 5 -nostats/);
  });
});

test('a clip of FLAC is whole, and its header gives its own length', async ({ box }) => {
  const url = box.origin.video('a', { ext: 'flac', body: encode('a.flac', ...sound(10)) });
  const { files, warnings } = await workerIn(box).fetch(url, { words: '0:02-0:05' });
  expect(warnings).toEqual([]);
  expect(inspect(files[0].path).seconds).toBeCloseTo(3, 0);
});

test('a clip is cut from a video with a cover', async ({ box }) => {
  const cover = join(made([...picture(1), '-frames:v', '1', 'cover.jpg']), 'cover.jpg');
  const body = encode('a.mkv', ...picture(6), ...H264, '-attach', cover, '-metadata:s:t', 'mimetype=image/jpeg');
  const { files } = await workerIn(box).fetch(box.origin.video('a', { ext: 'mkv', body }), { words: '0:02-0:05 subs' });
  expect(inspect(files[0].path).video).toHaveLength(1);
  expect(inspect(files[0].path).seconds).toBeCloseTo(3, 0);
});

test('audio of a silent video fails at once, and says that it has no sound', async ({ box }) => {
  const { failure } = await workerIn(box).fetch(box.origin.video('a', { body: videoOnly('160x120') }), {
    words: 'audio',
  });
  expect(failure).toEqual({ class: 'no_sound', message: 'The video has no sound' });
  expect(box.origin.hits('/media/')).toHaveLength(1);
});

test('audio of an error page is not blamed on a silent video', async ({ box }) => {
  const { failure } = await workerIn(box).fetch(box.origin.video('a', { body: '<html>Later</html>' }), {
    words: 'audio',
  });
  expect(failure).toMatchObject({ class: 'corrupt', message: expect.stringContaining('error page') });
});
