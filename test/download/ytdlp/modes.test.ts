import { readFileSync } from 'node:fs';
import { afterAll, describe, expect } from 'vitest';
import { closeSharedYtdlp, cookieFile, test, workerIn } from '../../support/fixtures.js';
import { audioOnly, encode, hls, inspect, jpeg, mp4, picture, sound, videoOnly } from '../../support/media.js';
import { liveStream } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';

afterAll(closeSharedYtdlp);

const vtt = (text) => `WEBVTT\n\n00:00.000 --> 00:01.000\n${text}\n\n00:05.000 --> 00:06.000\nLater\n`;
const tenSeconds = () => ({ body: mp4({ seconds: 10 }), duration: 10 });

/** Separate video and audio streams, beside one small file that has both. */
function split(origin, sizes, more) {
  const stream = (name, body, format) => ({
    format_id: name,
    url: origin.file(`/media/${name}`, body),
    filesize: body.length,
    ...format,
  });
  const videos = sizes.map(([width, height]) =>
    stream(`${width}.mp4`, videoOnly(`${width}x${height}`), {
      ext: 'mp4',
      width,
      height,
      vcodec: 'avc1.42',
      acodec: 'none',
    }),
  );
  const [width, height] = sizes.at(-1);
  const vp9 = encode(
    'v.webm',
    ...picture(3, `${width}x${height}`),
    '-c:v',
    'libvpx-vp9',
    '-deadline',
    'realtime',
    '-cpu-used',
    '8',
  );
  const formats = [
    stream('both.mp4', mp4(), { ext: 'mp4', width: 160, height: 120, vcodec: 'avc1.42', acodec: 'mp4a.40.2' }),
    stream('a.m4a', audioOnly(), { ext: 'm4a', vcodec: 'none', acodec: 'mp4a.40.2' }),
    stream('v.webm', vp9, { ext: 'webm', width, height, vcodec: 'vp9', acodec: 'none' }),
    ...videos,
  ];
  return origin.info('split', { id: 'split', title: 'Split', duration: 3, formats, ...more });
}

const LANDSCAPE = [
  [320, 180],
  [640, 360],
];

describe('quality', () => {
  test.for([
    ['', {}, LANDSCAPE, [640, 360]],
    ['240p', {}, LANDSCAPE, [320, 180]],
    ['', { MAX_VIDEO_QUALITY: '180p' }, LANDSCAPE, [320, 180]],
    ['best', { MAX_VIDEO_QUALITY: '180p' }, LANDSCAPE, [640, 360]],
    [
      '360p',
      {},
      [
        [180, 320],
        [360, 640],
      ],
      [360, 640],
    ],
  ])(
    '"%s" with %j picks by the shorter side, in H.264 and AAC',
    async ([words, settings, sizes, [width, height]], { box }) => {
      const { files } = await workerIn(box, settings).fetch(split(box.origin, sizes), { words });
      expect(inspect(files[0].path)).toMatchObject({
        video: [{ width, height, codec_name: 'h264' }],
        audio: [{ codec_name: 'aac' }],
      });
      expect(box.files()).toEqual(['Split [split].mp4']);
    },
  );

  test('PREFERRED_FORMAT chooses the container', async ({ box }) => {
    const { files } = await workerIn(box, { PREFERRED_FORMAT: 'MKV' }).fetch(split(box.origin, LANDSCAPE));
    expect([box.files(), inspect(files[0].path).format]).toEqual([['Split [split].mkv'], 'matroska,webm']);
  });

  test('a probe lists what is there, with sizes, and fetches nothing', async ({ box }) => {
    const track = [{ ext: 'vtt', url: box.origin.url('/s.vtt') }];
    const offer = await workerIn(box).fetch(
      split(box.origin, LANDSCAPE, { subtitles: { de: track }, automatic_captions: { en: track } }),
      { job: 'formats' },
    );
    expect(offer).toMatchObject({ subtitles: ['de'], automaticSubtitles: ['en'], audioBytes: audioOnly().length });
    expect(offer.qualities).toEqual([
      { quality: 360, bytes: videoOnly('640x360').length + audioOnly().length },
      { quality: 180, bytes: videoOnly('320x180').length + audioOnly().length },
      { quality: 120, bytes: mp4().length },
    ]);
    expect(box.origin.hits('/media/')).toEqual([]);
  });
});

test.for([
  ['audio', 'mp3', 'mp3'],
  ['m4a', 'm4a', 'aac'],
  ['opus', 'opus', 'opus'],
  ['audio:best', 'm4a', 'aac'],
])('%s gives a tagged .%s with its cover', async ([words, extension, codec], { box }) => {
  const url = box.origin.video('song', {
    title: 'Song',
    uploader: 'Band',
    thumbnail: box.origin.file('/cover.jpg', jpeg()),
  });
  const { files, warnings } = await workerIn(box).fetch(url, { words });
  const found = inspect(files[0].path);
  expect([box.files(), warnings]).toEqual([[`Song [song].${extension}`], []]);
  expect(found).toMatchObject({ audio: [{ codec_name: codec }], video: [{ disposition: { attached_pic: 1 } }] });
  expect({ ...found.tags, ...found.audio[0].tags }).toMatchObject({ title: 'Song', artist: 'Band' });
});

test('a container that takes no cover keeps its sound, fetched once', async ({ box }) => {
  const url = box.origin.video('a', {
    body: encode('a.wav', ...sound(3)),
    ext: 'wav',
    thumbnail: box.origin.file('/cover.jpg', jpeg()),
  });
  expect(await workerIn(box).fetch(url, { words: 'audio:best' })).toMatchObject({
    warnings: ['The cover could not be added.'],
  });
  expect([box.files(), box.origin.hits('/media/').length]).toEqual([['Video a [a].wav'], 1]);
});

test('subtitles are written and embedded, with automatic ones as the fallback', async ({ box }) => {
  const track = (name) => [{ ext: 'vtt', url: box.origin.file(`/${name}.vtt`, vtt(name)) }];
  const url = box.origin.video('a', {
    subtitles: { en: track('human'), fr: track('fr') },
    automatic_captions: { en: track('robot'), de: track('roboter'), 'en-de': track('x') },
  });
  const { files, warnings } = await workerIn(box).fetch(url, { words: 'subs:en,de,es' });
  expect(box.files()).toEqual(['Video a [a].de.vtt', 'Video a [a].en.vtt', 'Video a [a].mp4']);
  expect(box.read('Video a [a].en.vtt').toString()).toContain('human');
  expect(inspect(files[0].path).subtitles).toHaveLength(2);
  expect(warnings).toEqual(['There are no subtitles in es.']);
});

describe('cutting', () => {
  const withSponsorBlock = (box) => workerIn(box, { YTDLP_ARGS: `--sponsorblock-api ${box.origin.url('')}` });

  test('a clip has the length of its range, also with an account and with subtitles', async ({ box }) => {
    const { fetch } = workerIn(box, { COOKIES_FILE: box.write('c.txt', cookieFile('secret-session')) });
    const url = box.origin.video('a', { ...tenSeconds(), subtitles: { en: [{ ext: 'vtt', data: vtt('First') }] } });
    const clips = [
      await fetch(url, { words: '0:04-0:07' }),
      await fetch(url, { words: '0:04-0:07 subs:en', hooks: { route: async () => ({ account: 'default' }) } }),
      await fetch(url, { words: '0:04-0:07 audio' }),
    ];
    for (const { files } of clips) expect(inspect(files[0].path).seconds).toBeCloseTo(3, 0);
    expect(inspect(clips[1].files[0].path).subtitles).toHaveLength(1);
    expect(readFileSync(clips[1].files[1].path, 'utf8')).toMatch(/00:01.000 --> 00:02.000\nLater/);
  });

  test('a clip may reach past the end, but not start there', async ({ box }) => {
    const { fetch } = workerIn(box);
    const url = box.origin.video('a', tenSeconds());
    expect(inspect((await fetch(url, { words: '0:08-1:00' })).files[0].path).seconds).toBeCloseTo(2, 0);
    expect(await fetch(url, { words: '1:00-2:00' })).toMatchObject({ failure: { class: 'no_format' } });
    expect(await fetch(box.origin.file('/direct.mp4', mp4()), { words: '1:00-2:00' })).toMatchObject({
      failure: { class: 'no_format' },
    });
  });

  test('chapters become files of their own', async ({ box }) => {
    const chapters = [
      { start_time: 0, end_time: 4, title: 'Intro' },
      { start_time: 4, end_time: 10, title: `../${'?'.repeat(150)}` },
    ];
    const { files } = await workerIn(box).fetch(box.origin.video('a', { ...tenSeconds(), chapters }), {
      words: 'chapters',
    });
    expect(box.files()).toEqual([
      'Video a [a] - 01 Intro.mp4',
      expect.stringMatching(/^Video a \[a\] - 02 \.\.⧸？+\.mp4$/),
      'Video a [a].mp4',
    ]);
    expect(files.map(({ path }) => Math.round(inspect(path).seconds))).toEqual([10, 4, 6]);
  });

  test('SponsorBlock segments are removed', async ({ box }) => {
    const segments = [{ segment: [3, 7], category: 'sponsor', actionType: 'skip', videoDuration: 10, description: '' }];
    // The first four digits of the SHA-256 of "a".
    box.origin.file('/api/skipSegments/ca97', JSON.stringify([{ videoID: 'a', segments }]));
    const { files, warnings } = await withSponsorBlock(box).fetch(
      box.origin.video('a', { ...tenSeconds(), extractor_key: 'Youtube' }),
      { words: 'sponsorblock' },
    );
    expect([Math.round(inspect(files[0].path).seconds), warnings]).toEqual([6, []]);
  });

  test.for([
    ['subs:en', 'subtitles', (origin) => ({ subtitles: { en: [{ ext: 'vtt', url: origin.url('/broken') }] } })],
    ['subs:en', 'subtitles', (origin) => ({ subtitles: { en: [{ ext: 'vtt', url: origin.url('/missing') }] } })],
    ['audio', 'cover', (origin) => ({ thumbnail: origin.url('/missing.jpg') })],
    ['audio', 'cover', (origin) => ({ thumbnail: origin.file('/bad.webp', 'no picture') })],
    ['sponsorblock', 'SponsorBlock', () => ({ extractor_key: 'Youtube' })],
  ])('when %s fails over its %s, the video is kept with a warning', async ([words, subject, more], { box }) => {
    box.origin.intercept = ({ path }) => (/broken|skipSegments/.test(path) ? 500 : undefined);
    const outcome = await withSponsorBlock(box).fetch(box.origin.video('a', more(box.origin)), { words });
    expect(outcome).toMatchObject({
      kind: 'files',
      files: [{ role: 'media' }],
      warnings: [expect.stringContaining(subject)],
    });
  });
});

test('a shutdown keeps what a live stream has recorded', async ({ box }) => {
  const run = workerIn(box).begin(liveStream(box.origin, 'show', hls(90)));
  await until(() => box.origin.hits('/show/index').length > 7);
  run.end.abort('shutdown');
  const { files, warnings } = await run.outcome;
  expect(inspect(files[0].path).seconds).toBeGreaterThan(2);
  expect(warnings).toEqual([expect.stringContaining('autodl was stopped')]);
});

test('fromstart takes the formats that the site offers from the start', async ({ box }) => {
  const url = box.origin.info('show', {
    id: 'show',
    title: 'Show',
    is_live: true,
    formats: [
      { url: box.origin.file('/start.mp4', mp4({ seconds: 10 })), is_from_start: true },
      { url: box.origin.file('/now.mp4', mp4()) },
    ],
  });
  const { fetch } = workerIn(box);
  const seconds = async (words) => Math.round(inspect((await fetch(url, { words })).files[0].path).seconds);
  expect([await seconds('fromstart'), await seconds('')]).toEqual([10, 3]);
});
