import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { afterAll, describe, expect } from 'vitest';
import { closeSharedYtdlp, cookieFile, test, workerIn } from '../../support/fixtures.js';
import { dash, encode, hls, inspect, jpeg, mp4, sound, tagged, videoOnly } from '../../support/media.js';
import { gate } from '../../support/origin.js';
import { until, YTDLP } from '../../support/sandbox.js';

afterAll(closeSharedYtdlp);

describe('broken results leave nothing in view', () => {
  const holed = (origin, status) => {
    origin.intercept = ({ path }) => (path.endsWith('index3.ts') ? status : undefined);
    return origin.folder('/hls', hls());
  };
  const spoiled = (origin, files, name, body, options) => {
    const link = origin.folder('/stream', files);
    origin.file(`/stream/${name}`, body ?? files[name], options);
    return link;
  };
  const CUT = { length: false, cut: 0.51 };
  const CHUNK = 'chunk-stream0-00002.m4s';

  test.for([
    [
      'a body cut at 90% with no length',
      'corrupt',
      (origin) => origin.file('/a.mp4', mp4(), { length: false, cut: 0.9 }),
    ],
    ['a body shorter than its length', 'network', (origin) => origin.video('a', { file: { cut: 0.5 } })],
    ['a missing HLS fragment', 'network', (origin) => holed(origin, 404)],
    ['a refused HLS fragment', 'network', (origin) => holed(origin, 503)],
    [
      'an error page served as video/mp4',
      'corrupt',
      (origin) => origin.video('a', { body: '<html>Try again later</html>' }),
    ],
    [
      'an HLS fragment that is a page',
      'corrupt',
      (origin) => spoiled(origin, hls(), 'index3.ts', '<html>Später</html>'),
    ],
    ['a last HLS fragment that is text', 'corrupt', (origin) => spoiled(origin, hls(), 'index5.ts', 'Gone away\n')],
    ['an HLS fragment cut with no length', 'corrupt', (origin) => spoiled(origin, hls(), 'index3.ts', null, CUT)],
    ['an empty HLS fragment', 'network', (origin) => spoiled(origin, hls(), 'index3.ts', '')],
    ['a DASH fragment that is JSON', 'corrupt', (origin) => spoiled(origin, dash(), CHUNK, '{"error": "expired"}')],
    ['a DASH fragment cut with no length', 'corrupt', (origin) => spoiled(origin, dash(), CHUNK, null, CUT)],
    [
      'a zip',
      'unsupported',
      (origin) => origin.file('/a.zip', Buffer.alloc(900, 'PK\x03\x04'), { type: 'application/zip' }),
    ],
  ])('%s fails as %s, also the second time', async ([, expected, serve], { box }) => {
    const { begin, fetch } = workerIn(box);
    const { attempt, outcome } = begin(serve(box.origin));
    expect(await outcome).toMatchObject({ failure: { class: expected } });
    expect(await fetch(attempt.url, { key: attempt.key })).toMatchObject({ kind: 'failed' });
    expect(box.files()).toEqual([]);
  });
});

test.for([
  ['converted', 'audio', (origin, cut) => origin.file('/a.mp4', mp4(), cut)],
  ['only tagged', 'audio', (origin, cut) => origin.file('/a.mp3', encode('a.mp3', ...sound(4)), cut)],
  [
    'merged',
    '',
    (origin, cut) =>
      origin.info('a', {
        id: 'a',
        title: 'a',
        formats: [
          { url: origin.file('/v.mp4', videoOnly('160x120')), acodec: 'none' },
          { url: origin.file('/a.m4a', encode('a.m4a', ...sound(3), '-movflags', '+faststart'), cut), vcodec: 'none' },
        ],
      }),
  ],
])('a file that was cut short and then %s by ffmpeg still fails', async ([, words, serve], { box }) => {
  const { fetch } = workerIn(box);
  expect(await fetch(serve(box.origin, { length: false, cut: 0.8 }), { words })).toMatchObject({
    failure: { class: 'corrupt' },
  });
  expect(await fetch(serve(box.origin, { length: false }), { words })).toMatchObject({ kind: 'files', files: [{}] });
});

describe('fragments', () => {
  test('HLS and DASH come whole, concurrently, and never through aria2c', async ({ box }) => {
    const { fetch } = workerIn(box, { USE_ARIA2C: 'true' });
    const held = gate();
    const streaming = fetch(box.origin.folder('/hls', hls()));
    box.origin.file('/hls/index0.ts', hls()['index0.ts'], { gate: held });
    await until(() => box.origin.hits('/hls/index5').length > 0);
    expect(box.downloaders().filter(({ command }) => command.includes('aria2c '))).toEqual([]);
    held.open();
    expect(inspect((await streaming).files[0].path).seconds).toBeCloseTo(6, 0);
    expect(inspect((await fetch(box.origin.folder('/dash', dash()))).files[0].path)).toMatchObject({
      video: [{}],
      audio: [{}],
    });
  });

  test.for(
    Object.entries({
      encrypted: () =>
        hls(6, '-hls_enc', '1', '-hls_enc_key', '0123456789abcdef', '-hls_enc_key_url', 'index.m3u8.key'),
      'in MP4': () => hls(6, '-hls_segment_type', 'fmp4'),
      'byte ranges of one file': () => hls(6, '-hls_flags', 'single_file'),
      padded: () => ({ ...hls(), 'index2.ts': Buffer.concat([hls()['index2.ts'], Buffer.alloc(12, 12)]) }),
      'sliced inside a packet': () => {
        const { 'index2.ts': two, 'index3.ts': three } = hls();
        return { ...hls(), 'index2.ts': two.subarray(0, -50), 'index3.ts': Buffer.concat([two.subarray(-50), three]) };
      },
    }),
  )('sound fragments pass when they are %s', async ([, make], { box }) => {
    box.origin.folder('/hls', make());
    const { files } = await workerIn(box).fetch(box.origin.url('/hls/index.m3u8'));
    expect(inspect(files[0].path).seconds).toBeCloseTo(6, 0);
  });

  test.for(['', '<html>Busy</html>'])(
    'a fragment that came as %j is fetched again by the retry',
    async (body, { box }) => {
      const { begin, fetch } = workerIn(box);
      const url = box.origin.folder('/hls', { ...hls(), 'index3.ts': body });
      const { attempt, outcome } = begin(url);
      expect(await outcome).toMatchObject({ kind: 'failed' });
      box.origin.folder('/hls', hls());
      const { files } = await fetch(url, { key: attempt.key });
      expect(inspect(files[0].path).video[0].nb_frames).toBe('60');
    },
  );

  test('an interrupted stream keeps its finished fragments', async ({ box }) => {
    const { begin, fetch } = workerIn(box);
    const url = box.origin.folder('/hls', hls());
    const held = gate();
    box.origin.file('/hls/index3.ts', hls()['index3.ts'], { gate: held });
    const run = begin(url);
    await until(() => box.staged().filter((name) => /-Frag\d+$/.test(name)).length === 5);
    run.end.abort('cancel');
    await run.outcome;
    held.open();
    const { files } = await fetch(url, { key: run.attempt.key });
    expect(inspect(files[0].path).video[0].nb_frames).toBe('60');
    expect([0, 3, 5].map((index) => box.origin.hits(`/hls/index${index}`).length)).toEqual([1, 2, 1]);
  });
});

test('aria2c shows progress, and its partial file is never resumed by the other downloader', async ({ box }) => {
  const body = tagged('big', 8_000_000);
  const url = box.origin.video('big', { body, file: { rate: 200_000 } });
  const run = workerIn(box, { USE_ARIA2C: 'true' }).begin(url);
  await until(() => run.progress.some(({ total, bytes, speed }) => total && speed && bytes < total));
  expect(box.downloaders().some(({ command }) => command.startsWith('aria2c'))).toBe(true);
  run.end.abort('cancel');
  await run.outcome;
  await until(() => box.downloaders().length === 0);
  box.origin.video('big', { body });
  const { files } = await workerIn(box).fetch(url, { key: run.attempt.key });
  expect(readFileSync(files[0].path).equals(body)).toBe(true);
});

test('a slow post-processor that keeps writing is no stall', async ({ box }) => {
  const real = execFileSync('sh', ['-c', 'command -v ffmpeg'], { encoding: 'utf8' }).trim();
  // -re makes the real ffmpeg read at playing speed.
  const slow = box.write(
    'bin/ffmpeg',
    `#!/bin/sh\ncase "$*" in *file:*) exec ${real} -re "$@";; *) exec ${real} "$@";; esac\n`,
    0o755,
  );
  const { fetch } = workerIn(box, {
    STALL_TIMEOUT: '4',
    YTDLP_ARGS: `--ffmpeg-location ${slow} --remux-video flv --ppa "VideoRemuxer:-flush_packets 1"`,
  });
  expect(await fetch(box.origin.video('long', { body: mp4({ seconds: 8 }) }))).toMatchObject({ kind: 'files' });
});

describe('names', () => {
  test('namesakes get two files, and nothing is overwritten', async ({ box }) => {
    const { fetch } = workerIn(box);
    box.write('downloads/video [video].mp4', 'mine');
    for (const name of ['a', 'b']) await fetch(box.origin.file(`/${name}/video.mp4`, tagged(name)));
    expect(['', ' (2)', ' (3)'].map((number) => box.read(`video [video]${number}.mp4`).toString('hex'))).toEqual(
      [Buffer.from('mine'), tagged('a'), tagged('b')].map((bytes) => bytes.toString('hex')),
    );
  });

  test.for([
    '字'.repeat(130),
    '?'.repeat(150),
    '../../etc/passwd',
    '..',
    '.hidden',
    'a\nb\u202e\x1b[2J',
    '-rf $(id) %(id)s',
    '😀'.repeat(99),
  ])('the title %j gives one visible file', async (title, { box }) => {
    const { files } = await workerIn(box, { OUTPUT_TEMPLATE: '%(title)s [%(id)s].%(ext)s' }).fetch(
      box.origin.video('id1', { title }),
    );
    const name = basename(files[0].path);
    expect(box.files()).toEqual([name]);
    expect(name).toMatch(/^(?!\.)[^\p{C}]*\[id1\]\.mp4$/u);
    expect(Buffer.byteLength(name)).toBeLessThanOrEqual(255);
  });

  test('a site cannot choose the extension', async ({ box }) => {
    await workerIn(box).fetch(box.origin.video('a', { ext: 'desktop' }));
    expect(box.files().filter((name) => !name.endsWith('.mp4'))).toEqual([]);
  });

  const INFO = {
    title: 'Café: a/b at 1:05?',
    uploader: 'Some One',
    upload_date: '20240229',
    view_count: 12345,
    tags: ['x', 'y'],
    duration: 3,
  };
  test.for([
    ['%(upload_date>%Y-%m)s/%(artist,uploader|None)s/%(title).9s %(album|No album)s.%(ext)s'],
    [
      '%(id.0:2)s %(view_count)08d %(view_count)D %(view_count+5)d %(tags)l %(uploader&by|)s 100%% %(series)s %(title).200B.%(ext)s',
    ],
    ['%(uploader)s/%(title)s.%(ext)s', 'restricted'],
  ])('%s is rendered as yt-dlp renders it', async ([template, style], { box }) => {
    const url = box.origin.video('abcd', INFO);
    await workerIn(box, { OUTPUT_TEMPLATE: template, FILE_NAMES: style }).fetch(url);
    const theirs = await box.spawn(YTDLP, [
      '--ignore-config',
      '--print',
      'filename',
      '-o',
      template,
      ...(style ? ['--restrict-filenames'] : []),
      url,
    ]).exited;
    expect(box.files()).toEqual([theirs.stdout.trim()]);
  });

  test.for([
    ['by-uploader', 'Some One/Talk [a].mp4'],
    ['by-playlist', 'Talk [a].mp4'],
    ['by-year', '2024/Talk [a].mp4'],
    ['music', 'Some One/Singles/Talk.mp4'],
  ])('the preset %s gives %s', async ([preset, expected], { box }) => {
    await workerIn(box, { OUTPUT_TEMPLATE: preset }).fetch(box.origin.video('a', { ...INFO, title: 'Talk' }));
    expect(box.files()).toEqual([expected]);
  });

  test('by-playlist numbers the entries of a playlist', async ({ box }) => {
    const { fetch } = workerIn(box, { OUTPUT_TEMPLATE: 'by-playlist' });
    const [{ url, position }] = (await fetch(box.origin.playlist('Course', [box.origin.video('a')]))).entries;
    await fetch(url, { position });
    expect(box.files()).toEqual(['Course/01 - Video a [a].mp4']);
  });

  test('fields cannot leave the folder, and Windows names avoid devices and final dots', async ({ box }) => {
    await workerIn(box, { OUTPUT_TEMPLATE: '%(uploader)s/%(album)s/%(title)s.%(ext)s', FILE_NAMES: 'windows' }).fetch(
      box.origin.video('a', { uploader: '..', album: 'Etc.', title: 'CON' }),
    );
    expect(box.files()).toEqual(['Etc/_CON.mp4']);
  });

  test('each type of file follows its own template, and the info JSON holds no cookie', async ({ box }) => {
    const templates = {
      SUBTITLE_TEMPLATE: 'subs/%(id)s.%(ext)s',
      THUMBNAIL_TEMPLATE: 'art/%(id)s.%(ext)s',
      INFOJSON_TEMPLATE: 'meta/%(id)s.%(ext)s',
    };
    const { fetch } = workerIn(box, { ...templates, COOKIES_FILE: box.write('c.txt', cookieFile('secret-session')) });
    const subtitles = { en: [{ ext: 'vtt', data: 'WEBVTT\n\n00:00.000 --> 00:01.000\nHi\n' }] };
    await fetch(box.origin.video('a', { subtitles, thumbnail: box.origin.file('/t.jpg', jpeg()) }), {
      words: 'subs:en',
      hooks: { route: async () => ({ account: 'default' }) },
    });
    expect(box.files()).toEqual(['Video a [a].mp4', 'art/a.jpg', 'meta/a.info.json', 'subs/a.en.vtt']);
    expect(JSON.parse(box.read('meta/a.info.json'))).toMatchObject({ id: 'a' });
    expect(box.read('meta/a.info.json').includes('secret-session')).toBe(false);
  });
});

test.for(['the same disk', 'another disk'])(
  'an attempt after a crash finishes the move to %s, and makes no second file',
  async (where, { box }) => {
    if (where === 'another disk') {
      const other = mkdtempSync('/dev/shm/autodl-test-');
      box.own({ close: () => rmSync(other, { recursive: true }) });
      mkdirSync(box.downloads);
      symlinkSync(other, `${box.downloads}/sub`);
    }
    const { begin, fetch } = workerIn(box, { OUTPUT_TEMPLATE: 'sub/%(id)s.%(ext)s' });
    box.write('downloads/sub/a.mp4', 'mine');
    const { attempt, outcome } = begin(box.origin.video('a'));
    const { files } = await outcome;
    expect(await fetch(attempt.url, { key: attempt.key })).toMatchObject({ files });
    expect(box.files()).toEqual(['sub/a (2).mp4', 'sub/a.mp4']);
    expect(box.origin.hits('/api/')).toHaveLength(1);
  },
);
